"""The network as a part of a voice."""

import attrs

from sonorant.api import Floats, Model, Part
from sonorant_mlp import inputs
from sonorant_mlp.network import LEVELS, Weights
from sonorant_mlp.outputs import DURATIONS, PART, Head, heads_of
from sonorant_nn import pack_weights, unpack_weights


def layer_shapes(
    model: Model, heads: dict[str, Head], width: int, blocks: tuple[int, ...]
) -> dict[str, tuple[int, int]]:
    """List each layer's shape `(inputs + 1, outputs)`, given the blocks at each level."""
    asked = len(model.questions.binary) + len(model.questions.numeric)
    features = asked, inputs.state_inputs(model.layout.states), inputs.FRAME_INPUTS
    shapes = {}
    for level, given, count, span in zip(LEVELS, features, blocks, (3, 3, 1), strict=True):
        shapes[f"{level}.input"] = given + 1, width
        shapes |= {f"{level}.block{index}": (span * width + 1, width) for index in range(count)}
    shapes["phones.output"] = width + 1, heads[DURATIONS].end
    shapes["frames.output"] = width + 1, heads[model.layout.streams[-1].name].end
    return shapes


def read_network(model: Model, copy: bool = True) -> tuple[dict[str, Floats], dict[str, Head]]:
    """Read the weights and the heads. Without `copy`, the weights may be the stored arrays."""
    part = model.parts[PART]
    heads = heads_of(part, model.layout)
    blocks = tuple(min(count, len(part.arrays)) for count in part.meta["blocks"])
    shapes = layer_shapes(model, heads, part.meta["width"], blocks)
    return unpack_weights(part, shapes, copy), heads


def with_weights(part: Part, weights: Weights) -> Part:
    """Replace these layers in the part, in half precision."""
    halves = pack_weights(weights, advice="lower mlp.rate")
    return attrs.evolve(part, arrays={**part.arrays, **halves})
