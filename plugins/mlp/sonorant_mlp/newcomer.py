"""Finding a new speaker's vector in a network of many."""

import logging

import attrs
import numpy as np

from sonorant.api import Model, Part
from sonorant.training import TrainingSet, in_content_order
from sonorant_mlp.adam import Adam
from sonorant_mlp.network import LEVELS
from sonorant_mlp.outputs import PART
from sonorant_mlp.space import Space, without_space
from sonorant_mlp.steps import Loss, units
from sonorant_mlp.storage import read_network

log = logging.getLogger("sonorant")

_STEPS, _BATCH, _RATE = 60, 3, 0.15
# It draws the factors towards the average, as a prior would.
_DECAY = 0.2


def fit_vector(model: Model, space: Space, data: TrainingSet) -> Part:
    """Make the network of a new speaker, in their units and with the biases that fit them best.

    The biases stay among those that the factors can reach, and the layers do not change.
    """
    part, examples = model.parts[PART], in_content_order(data.examples)
    new_units = units(examples, model.layout, part.arrays)
    model = model.with_parts({PART: attrs.evolve(part, arrays={**part.arrays, **new_units})})
    weights, heads = read_network(model)
    random = np.random.default_rng(model.config.settings.seed)
    loadings = np.tensordot(space.points.T / len(space.names), space.biases, 1)
    adam = Adam({"factors": np.array(space.at)}, _DECAY)
    for step in range(_STEPS):
        space = attrs.evolve(space, at=adam.weights["factors"].tolist())
        loss = Loss(model, heads, space.folded(weights), random, 0.0, False)
        batch = random.permutation(len(examples))[:_BATCH]
        _, gradients = loss.step([examples[index] for index in batch])
        by_bias = np.array([gradients[f"{level}.input"][-1] for level in LEVELS])
        adam.step({"factors": np.tensordot(loadings, by_bias)}, _RATE * (1 - step / _STEPS))
    nearest = space.names[int(np.argmax(space.points @ space.at))]
    log.info("mlp: the new speaker's vector is nearest to that of %s", nearest)
    return without_space(attrs.evolve(model.parts[PART], meta={**part.meta, "at": space.at}))
