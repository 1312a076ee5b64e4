"""A network made ready for training on one speaker or on several.

Several speakers each get an input of their own at every level. Its weights are their biases.
"""

from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from sonorant.api import Floats, Model, Part
from sonorant.training import Example, TrainingSet, in_content_order
from sonorant_hmm.hsmm import mean_global_variance
from sonorant_mlp.network import LEVELS
from sonorant_mlp.outputs import PART, Head, heads_of
from sonorant_mlp.space import Space, without_space
from sonorant_mlp.steps import Loss, units
from sonorant_mlp.storage import read_network, with_weights


def new_space(data: TrainingSet, model: Model, width: int) -> Space:
    """Measure each speaker's units and global variance. Their biases start at zero."""
    speakers = data.by_speaker()
    overall = units(in_content_order(data.examples), model.layout)
    each = [units(in_content_order(s.examples), model.layout, overall) for s in speakers.values()]
    by_head = [{key.removeprefix("units."): row[key] for key in overall} for row in each]
    usual = mean_global_variance(data)
    variances = [{**usual, **mean_global_variance(own)} for own in speakers.values()]
    return Space.new(list(speakers), (len(LEVELS), width), by_head, variances)


@attrs.frozen(eq=False)
class Roster:
    """A network whose `weights` are trained in place. `space` is None for one speaker."""

    model: Model
    weights: dict[str, Floats]
    heads: Mapping[str, Head]
    space: Space | None

    @classmethod
    def of(cls, model: Model, examples: Iterable[Example]) -> "Roster":
        """Read the voice's network. It keeps its speakers if the examples are of several."""
        space, heard = Space.of(model.parts[PART]), {example.speaker for example in examples}
        if space is None or not space.are_kept_for(heard):
            model, space = model.with_parts({PART: without_space(model.parts[PART])}), None
        weights, heads = read_network(model)
        for index, level in enumerate(LEVELS if space else ()):
            assert space
            layer = weights[f"{level}.input"]
            weights[f"{level}.input"] = np.vstack([layer[:-1], space.biases[:, index], layer[-1]])
        return cls(model, weights, heads, space)

    def loss(self, random: np.random.Generator, dropout: float, variances: bool) -> Loss:
        """Make the loss that fits frames, with each speaker's heads in their own units."""
        speakers = {}
        if space := self.space:
            for index, name in enumerate(space.names):
                part = Part({f"units.{head}": rows[index] for head, rows in space.units.items()})
                speakers[name] = heads_of(part, self.model.layout)
        return Loss(self.model, self.heads, self.weights, random, dropout, variances, speakers)

    def part(self) -> Part:
        """Store the network as it now is, with its speakers' biases taken out of the layers."""
        part, weights = self.model.parts[PART], dict(self.weights)
        if self.space is None:
            return with_weights(part, weights)
        rows = slice(-1 - len(self.space.names), -1)
        biases = np.stack([weights[f"{level}.input"][rows] for level in LEVELS], axis=1)
        for name in (f"{level}.input" for level in LEVELS):
            weights[name] = np.delete(weights[name], rows, axis=0)
        return self.space.with_biases(biases).stored_in(with_weights(part, weights))
