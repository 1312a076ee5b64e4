"""Diagonal Gaussians in the leaves of decision trees."""

from typing import TYPE_CHECKING

import attrs
import numpy as np

from sonorant.arrays import Array, Floats
from sonorant.context.trees import Forest
from sonorant.errors import SonorantError

if TYPE_CHECKING:
    from sonorant.model import Part


@attrs.frozen(eq=False)
class TiedGaussians:
    """`means` and `variances` are `(leaves, ...)`. `weights` `(leaves,)` is P(voiced), if any."""

    forest: Forest
    means: Floats
    variances: Floats
    weights: Floats | None = None

    def __attrs_post_init__(self) -> None:
        if self.means.shape != self.variances.shape or len(self.means) < self.forest.leaves:
            raise SonorantError("a tree has more leaves than there are distributions")
        if not (np.isfinite(self.means).all() and np.isfinite(self.variances).all()):
            raise SonorantError("a mean or variance is NaN or infinite")
        if (self.variances < 0).any():
            raise SonorantError("a variance is negative")
        if self.weights is not None and (
            self.weights.shape != self.means.shape[:1]
            or not ((self.weights >= 0) & (self.weights <= 1)).all()
        ):
            raise SonorantError("a voiced weight is missing or not between 0 and 1")

    def to_arrays(self, prefix: str) -> dict[str, Array]:
        """Arrays for a `Part`, with names that start with `prefix`."""
        values = {"means": self.means, "variances": self.variances, "weights": self.weights}
        arrays: dict[str, Array] = {"nodes": self.forest.nodes, "roots": self.forest.roots}
        arrays |= {name: v.astype(np.float32) for name, v in values.items() if v is not None}
        return {f"{prefix}.{name}": array for name, array in arrays.items()}

    @classmethod
    def from_part(
        cls, part: "Part", prefix: str, shape: tuple[int, ...], trees: int, questions: int
    ) -> "TiedGaussians":
        """Read back `to_arrays`, checking the shape of a leaf and the two counts."""
        forest = Forest(part.array(f"{prefix}.nodes", -1, 3), part.array(f"{prefix}.roots", trees))
        if forest.questions_needed > questions:
            raise SonorantError("a tree asks a question that does not exist")
        weights = part.arrays.get(f"{prefix}.weights")
        return cls(
            forest,
            part.array(f"{prefix}.means", -1, *shape).astype(float),
            part.array(f"{prefix}.variances", -1, *shape).astype(float),
            None if weights is None else weights.astype(float),
        )
