"""The network as a part of a voice."""

import attrs
import numpy as np

from sonorant.api import Floats, Model, Part, SonorantError
from sonorant_mlp import inputs
from sonorant_mlp.network import LEVELS, Weights
from sonorant_mlp.outputs import DURATIONS, PART, Head, heads_of

_LARGEST_HALF = 6e4


def layer_shapes(
    model: Model, heads: dict[str, Head], width: int, blocks: tuple[int, ...]
) -> dict[str, tuple[int, int]]:
    """Each layer's inputs and outputs, given the number of blocks at each level."""
    asked = len(model.questions.binary) + len(model.questions.numeric)
    features = asked, inputs.state_inputs(model.layout.states), inputs.FRAME_INPUTS
    shapes = {}
    for level, given, count, span in zip(LEVELS, features, blocks, (3, 3, 1), strict=True):
        shapes[f"{level}.input"] = given, width
        shapes |= {f"{level}.block{index}": (span * width, width) for index in range(count)}
    shapes["phones.output"] = width, heads[DURATIONS].end
    shapes["frames.output"] = width, heads[model.layout.streams[-1].name].end
    return shapes


def read_network(model: Model, copy: bool = True) -> tuple[dict[str, Floats], dict[str, Head]]:
    """A copy of the weights in single precision, or else the stored ones, and the heads."""
    part, weights = model.parts[PART], {}
    heads = heads_of(part, model.layout)
    blocks = tuple(min(count, len(part.arrays)) for count in part.meta["blocks"])
    for name, (rows, columns) in layer_shapes(model, heads, part.meta["width"], blocks).items():
        stored = part.array(name, rows + 1, columns)
        weights[name] = stored.astype(np.float32) if copy else stored
    return weights, heads


def with_weights(part: Part, weights: Weights) -> Part:
    """The part with these layers replaced. They are stored in half precision."""
    if not all(np.abs(values).max() < _LARGEST_HALF for values in weights.values()):
        raise SonorantError("the network diverged: lower mlp.rate")
    halves = {name: values.astype(np.float16) for name, values in weights.items()}
    return attrs.evolve(part, arrays={**part.arrays, **halves})
