"""A network and its examples, ready for training on one speaker or on several.

Several speakers each get an input of their own at every level. Its weights are their biases.
"""

import zlib
from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Model, Part
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm import mean_global_variance
from sonorant_mlp.network import LEVELS
from sonorant_mlp.outputs import PART, Head, heads_of
from sonorant_mlp.space import Space, principal_points, without_space
from sonorant_mlp.steps import PackedExample, units
from sonorant_mlp.storage import read_network, with_weights


def in_content_order(examples: Iterable[Example]) -> list[Example]:
    """In an order that their content decides, and not the files' names."""
    return sorted(examples, key=lambda e: (zlib.crc32(e.durations.tobytes()), e.transcript.text))


def new_space(data: TrainingSet, model: Model, width: int) -> Space:
    """Each speaker's units and global variance, with no bias yet."""
    speakers = data.by_speaker()
    overall, count = units(in_content_order(data.examples), model.layout), len(speakers)
    own = [units(in_content_order(s.examples), model.layout, overall) for s in speakers.values()]
    usual, variances = mean_global_variance(data), map(mean_global_variance, speakers.values())
    rows = [{**usual, **measured} for measured in variances]
    return Space(
        list(speakers),
        np.zeros((count, count - 1)),
        np.zeros((count, len(LEVELS), width), np.float32),
        {key.removeprefix("units."): np.array([row[key] for row in own]) for key in overall},
        {name: np.array([row[name] for row in rows]) for name in usual},
        [0.0] * (count - 1),
    )


def _vectors(space: Space) -> Floats:
    """`(S, n)`: the biases and each head's static centres, each kind with the same total spread."""
    kinds = [space.biases, *(units[:, 0, 0] for units in space.units.values())]
    flat = [(kind - kind.mean(axis=0)).reshape(len(kind), -1) for kind in kinds]
    return np.hstack([rows / (np.linalg.norm(rows) + 1e-12) for rows in flat])


@attrs.frozen(eq=False)
class Roster:
    """`weights` are to be trained in place. `space` is None for one speaker."""

    model: Model
    weights: dict[str, Floats]
    heads: Mapping[str, Head]
    space: Space | None

    @classmethod
    def of(cls, model: Model, examples: Iterable[Example]) -> "Roster":
        """The network keeps its speakers only if the examples are of several of them."""
        space, heard = Space.of(model.parts[PART]), {example.speaker for example in examples}
        if space is None or len(heard) < 2 or not heard <= set(space.names):
            model, space = model.with_parts({PART: without_space(model.parts[PART])}), None
        weights, heads = read_network(model)
        for index, level in enumerate(LEVELS if space else ()):
            assert space
            layer = weights[f"{level}.input"]
            weights[f"{level}.input"] = np.vstack([layer[:-1], space.biases[:, index], layer[-1]])
        return cls(model, weights, heads, space)

    def packed(self, examples: Iterable[Example]) -> Sequence[PackedExample]:
        packed = [PackedExample.of(example, self.model) for example in in_content_order(examples)]
        if (space := self.space) is None:
            return packed
        speakers = {}
        for index, name in enumerate(space.names):
            own = Part({f"units.{head}": rows[index] for head, rows in space.units.items()})
            code = np.eye(len(space.names), dtype=np.float32)[index]
            speakers[name] = {"code": code, "heads": heads_of(own, self.model.layout)}
        return [attrs.evolve(own, **speakers[own.example.speaker]) for own in packed]

    def part(self) -> Part:
        """The network as it now is."""
        part, weights = self.model.parts[PART], dict(self.weights)
        if self.space is None:
            return with_weights(part, weights)
        rows = slice(-1 - len(self.space.names), -1)
        biases = np.stack([weights[f"{level}.input"][rows] for level in LEVELS], axis=1)
        for name in (f"{level}.input" for level in LEVELS):
            weights[name] = np.delete(weights[name], rows, axis=0)
        space = attrs.evolve(self.space, biases=biases)
        if not space.points.any():
            space = attrs.evolve(space, points=principal_points(_vectors(space)))
        return space.stored_in(with_weights(part, weights))
