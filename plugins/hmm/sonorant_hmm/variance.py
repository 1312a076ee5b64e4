"""The distribution of the global variance, N(v; μᵥ, Uᵥ) (Toda, equation 24)."""

import attrs
import numpy as np

from sonorant.api import Array, Floats, Model, Part, Phones, SonorantError, Stream
from sonorant.context import TiedGaussians


@attrs.frozen(eq=False)
class GvDistribution:
    """One stream's GV: for any utterance, and in the leaves of a tree over utterances.

    `correlation` `(dims, dims)` is shared by all leaves. With their variances it gives a full Uᵥ.
    """

    overall: TiedGaussians
    by_context: TiedGaussians
    correlation: Floats

    @classmethod
    def of_tree(cls, tree: TiedGaussians) -> "GvDistribution":
        """Make a distribution from the tree alone, as an HTS voice has it."""
        return cls(tree, tree, np.eye(tree.means.shape[1]))

    @property
    def usual(self) -> Floats:
        """The mean GV `(dims,)` of any utterance."""
        return np.maximum(self.overall.means.mean(axis=0), 1e-20)

    def scaled(self, factors: Floats) -> "GvDistribution":
        """Return the distribution of the GV times `factors` `(dims,)`."""
        overall, by_context = (
            attrs.evolve(t, means=t.means * factors, variances=t.variances * factors**2)
            for t in (self.overall, self.by_context)
        )
        return GvDistribution(overall, by_context, self.correlation)

    def parameters(self, phones: Phones | None, full: bool) -> tuple[Floats, Floats]:
        """Return the mean μᵥ `(dims,)` and precision Uᵥ⁻¹, by context if phones are given."""
        tied, leaf = self.overall, 0
        if phones is not None:
            tied = self.by_context
            leaf = int(tied.forest.find(phones.answers[:1])[0, 0])
        means = tied.means[leaf]
        precisions = 1 / np.maximum(tied.variances[leaf], 1e-6 * means**2 + 1e-30)
        if not full:
            return means, np.diag(precisions)
        scales = np.sqrt(precisions)
        return means, np.linalg.inv(self.correlation) * np.outer(scales, scales)

    def to_arrays(self, name: str) -> dict[str, Array]:
        """Return the arrays of a `Part`, for the stream `name`."""
        return {
            **self.overall.to_arrays(f"{name}.overall"),
            **self.by_context.to_arrays(f"{name}.context"),
            f"{name}.correlation": self.correlation.astype(np.float32),
        }

    @classmethod
    def from_part(cls, part: Part, stream: Stream, model: Model) -> "GvDistribution | None":
        """Read a stream's GV, if it has one. An imported voice's part holds the tree alone."""
        name, dims = stream.name, stream.dims
        if f"{name}.context.means" not in part.arrays:
            return None
        shape = (dims,), 1, len(model.questions.binary)
        overall = by_context = TiedGaussians.from_part(part, f"{name}.context", *shape)
        correlation = np.eye(dims)
        if f"{name}.overall.means" in part.arrays:
            overall = TiedGaussians.from_part(part, f"{name}.overall", *shape)
            correlation = part.array(f"{name}.correlation", dims, dims).astype(float)
        if min(overall.means.min(), by_context.means.min()) < 0:
            raise SonorantError(f"a global variance of stream {name} is negative")
        return cls(overall, by_context, correlation)
