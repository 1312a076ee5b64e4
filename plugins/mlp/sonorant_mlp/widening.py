"""A network for a wider band than it was trained on."""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import Floats, Layout, Model, Part
from sonorant_mlp.outputs import PART
from sonorant_mlp.space import Space
from sonorant_mlp.storage import read_network, with_weights


def _mapped_units(units: Floats, matrix: Floats) -> Floats:
    """Map centres and scales `(..., 2, windows, dims)` by a matrix, as of independent values."""
    centre, scale = np.moveaxis(units, -3, 0)
    return np.stack([centre @ matrix.T, np.sqrt(scale**2 @ matrix.T**2)], axis=-3)


def widened_network(model: Model, space: Space, layout: Layout, maps: Mapping[str, Floats]) -> Part:
    """Multiply the network's means by `maps`, which are `(new dims, old dims)` by stream."""
    (weights, heads), columns = read_network(model), []
    layer, units, variances = weights["frames.output"], dict(space.units), dict(space.variances)
    for stream in layout.streams:
        head, matrix = heads[stream.name], maps[stream.name]
        scale = _mapped_units(np.array([head.centre, head.scale]), matrix)[1]
        means, logs = head.split(layer)
        shares = matrix**2 / (matrix**2).sum(axis=1, keepdims=True)
        both = (means * head.scale) @ matrix.T / scale, logs @ shares.T
        columns += [block.reshape(len(layer), -1) for block in both]
        columns += [head.voicing(layer)[:, None]] if head.msd else []
        units[stream.name] = _mapped_units(units[stream.name], matrix)
        if stream.name in variances:
            variances[stream.name] = variances[stream.name] @ matrix.T**2
    part = with_weights(model.parts[PART], {"frames.output": np.hstack(columns)})
    return attrs.evolve(space, units=units, variances=variances).stored_in(part)
