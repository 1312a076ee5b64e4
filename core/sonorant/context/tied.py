"""Diagonal Gaussians in the leaves of decision trees."""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.base.arrays import Array, Floats
from sonorant.base.errors import SonorantError
from sonorant.context.trees import Forest
from sonorant.maths.windows import Windows, as_windows
from sonorant.model.model import Model
from sonorant.model.part import Part

_LEAST_VARIANCE = 1e-19


@attrs.frozen(eq=False)
class TiedGaussians:
    """Decision trees with a diagonal Gaussian in each leaf.

    `means` and `variances` are `(leaves, ...)`. `weights` `(leaves,)` is P(voiced), if any.
    """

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

    def precisions(self) -> Floats:
        """Invert the variances. One of 0, which HTS gives a fixed value, counts as very small."""
        return 1 / np.maximum(self.variances, _LEAST_VARIANCE)

    def to_arrays(self, prefix: str) -> dict[str, Array]:
        """Return arrays for a `Part`, with names that start with `prefix`."""
        values = {"means": self.means, "variances": self.variances, "weights": self.weights}
        arrays: dict[str, Array] = {"nodes": self.forest.nodes, "roots": self.forest.roots}
        arrays |= {name: v.astype(np.float32) for name, v in values.items() if v is not None}
        return {f"{prefix}.{name}": array for name, array in arrays.items()}

    @classmethod
    def from_part(
        cls, part: Part, prefix: str, shape: tuple[int, ...], trees: int, questions: int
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


TiedStreams = Mapping[str, tuple[TiedGaussians, Windows]]
"""For each stream's name, a tree a state with leaves `(windows, dims)`, and those windows."""


def streams_part(streams: TiedStreams) -> Part:
    """Store tied states as a part, in the form that `tied_streams` reads."""
    arrays = {k: a for name, (tied, _) in streams.items() for k, a in tied.to_arrays(name).items()}
    return Part(arrays, {"windows": {name: windows for name, (_, windows) in streams.items()}})


def tied_streams(part: Part, model: Model) -> TiedStreams:
    """Read the tied states in a part, checked against the model's layout and questions."""
    streams = {}
    for stream in model.layout.streams:
        windows = as_windows(part.meta["windows"][stream.name])
        counts = model.layout.states, len(model.questions.binary)
        tied = TiedGaussians.from_part(part, stream.name, (len(windows), stream.dims), *counts)
        if (tied.weights is not None) != stream.msd:
            raise SonorantError(f"stream {stream.name} and its states disagree about voicing")
        streams[stream.name] = tied, windows
    return streams
