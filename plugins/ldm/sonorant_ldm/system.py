"""The model of one stream. A segment is one state of a phone, and a tree gives it a leaf.

    x₁ ~ N(g₁ + G u, Q₁)        u = C y₀, where y₀ is the frame before the segment
    xₜ ~ N(F xₜ₋₁ + g, Q)
    yₜ ~ N(H xₜ + μ, R)

With G = 0 this is the poster's model. G carries the state over the boundary. Since u is observed,
segments stay independent given the data, and a leaf's segments share their covariances.
G, F, Q₁, Q and R are diagonal. C serves every leaf. So do H, μ and R, unless each has its own.
"""

from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from sonorant.api import Array, Floats, Ints, Part, SonorantError
from sonorant.context import Forest


@attrs.frozen(eq=False)
class Step:
    """A move of the state, x ~ N(gain ∘ previous + offset, noise). Each is `([leaves,] size)`."""

    gain: Floats
    offset: Floats
    noise: Floats

    def __getitem__(self, leaf: int) -> "Step":
        return Step(self.gain[leaf], self.offset[leaf], self.noise[leaf])


@attrs.frozen(eq=False)
class Output:
    """The output's H `(dims, size)`, μ and R `(dims,)`, after an axis of leaves if not shared."""

    matrix: Floats
    offset: Floats
    noise: Floats

    def __getitem__(self, leaf: int | Ints) -> "Output":
        if self.matrix.ndim == 2:
            return self
        return Output(self.matrix[leaf], self.offset[leaf], self.noise[leaf])


@attrs.frozen(eq=False)
class System:
    """One stream's parameters. `entry` is G, g₁ and Q₁, and `transition` is F, g and Q.

    `carry` is C `(size, dims)`. `rest` `(dims,)` stands for the frame before an utterance.
    """

    forest: Forest
    entry: Step
    transition: Step
    output: Output
    carry: Floats
    rest: Floats

    def mean_path(self, segments: Iterable[tuple[int, int]]) -> Iterator[Floats]:
        """Yield the mean ŷ `(frames, dims)` of each (leaf, frames) in turn, with no look ahead."""
        entry, transition = self.entry, self.transition
        # x̂ₜ = F x̂ₜ₋₁ + g closes in on its fixed point by F a frame.
        previous = self.rest
        for leaf, frames in segments:
            first = entry.offset[leaf] + entry.gain[leaf] * (self.carry @ previous)
            gain = transition.gain[leaf]
            target = transition.offset[leaf] / (1 - gain)
            states = target + gain ** np.arange(frames)[:, None] * (first - target)
            output = self.output[leaf]
            path = states @ output.matrix.T + output.offset
            previous = path[-1]
            yield path

    def to_arrays(self, prefix: str) -> dict[str, Array]:
        values = {"carry": self.carry, "rest": self.rest}
        for group in ("entry", "transition", "output"):
            fields = attrs.asdict(getattr(self, group))
            values |= {f"{group}.{name}": array for name, array in fields.items()}
        arrays = {f"{prefix}.{name}": array.astype(np.float32) for name, array in values.items()}
        return {
            **arrays,
            f"{prefix}.nodes": self.forest.nodes,
            f"{prefix}.roots": self.forest.roots,
        }

    @classmethod
    def from_part(cls, part: Part, prefix: str, dims: int, states: int) -> "System":
        def read(name: str, *shape: int) -> Floats:
            return part.array(f"{prefix}.{name}", *shape).astype(float, order="C")

        forest = Forest(part.array(f"{prefix}.nodes", -1, 3), part.array(f"{prefix}.roots", states))
        carry = read("carry", -1, dims)
        shape = forest.leaves, len(carry)
        entry, transition = (
            Step(*(read(f"{group}.{name}", *shape) for name in attrs.fields_dict(Step)))
            for group in ("entry", "transition")
        )
        rows = (forest.leaves, dims) if read("output.noise").ndim == 2 else (dims,)
        output = Output(
            read("output.matrix", *rows, len(carry)),
            read("output.offset", *rows),
            read("output.noise", *rows),
        )
        if np.abs(transition.gain).max(initial=0) >= 1 or output.noise.min() <= 0:
            raise SonorantError("a dynamical model is unstable, or its noise is not positive")
        return cls(forest, entry, transition, output, carry, read("rest", dims))
