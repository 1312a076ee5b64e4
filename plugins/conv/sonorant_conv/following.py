"""Moving the network with no gradient, to a new speaker or rate: its last layers and its units."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs
import numpy as np

from sonorant.api import AcousticModel, DurationModel, Floats
from sonorant.maths import DELTAS
from sonorant_conv.shapes import Parameters, Units

if TYPE_CHECKING:
    from sonorant.training import TrainingSet


def at_pace(parameters: Parameters, pace: Floats) -> Parameters:
    """Multiply the mean and deviation of each state's duration by `pace` `(states,)`."""
    bias = parameters.weights["durations.bias"] + np.pad(np.log(pace), (0, len(pace)))
    return attrs.evolve(parameters, weights={**parameters.weights, "durations.bias": bias})


def transformed(
    parameters: Parameters, name: str, matrix: Floats, offset: Floats, shares: Floats
) -> Parameters:
    """Fold y ↦ Ay + b into a stream's means, for A `(new dims, dims)` and b `(new dims,)`.

    A mean is s ∘ z + m for the last layer's output z. So A(s ∘ z + m) + b is s′ ∘ Mz + m′, with
    M = diag(s′)⁻¹ A diag(s). s′ gives M rows of unit length, so F0 in standard units stays as the
    spectrum has learnt to read it. Each row of `shares`, which has A's shape, says how much a
    new dimension takes of each old one's log precisions and ratios between the windows.
    """
    old, weights = parameters.units[name], dict(parameters.weights)
    scaled = matrix * old.scales[0]
    scale = np.maximum(np.linalg.norm(scaled, axis=1), 1e-3 * old.scales[0].min())
    mixing, dims = scaled / scale[:, None], len(old.centre)
    for kind in ("weight", "bias"):
        means, logs = weights[f"mean.{name}.{kind}"], weights[f"spread.{name}.{kind}"]
        weights[f"mean.{name}.{kind}"] = np.concatenate([mixing @ means[:dims], means[dims:]])
        by_window = np.split(logs, len(DELTAS))
        weights[f"spread.{name}.{kind}"] = np.concatenate([shares @ own for own in by_window])
    units = Units(matrix @ old.centre + offset, scale * (old.scales / old.scales[0] @ shares.T))
    return Parameters(parameters.sizes, weights, {**parameters.units, name: units})


def for_streams(parameters: Parameters, maps: Mapping[str, Floats]) -> Parameters:
    """Multiply each stream by its matrix `(new dims, dims)`. The result has one speaker."""
    parameters = parameters.as_one()
    for name, matrix in maps.items():
        shares = matrix**2 / (matrix**2).sum(axis=1, keepdims=True)
        parameters = transformed(parameters, name, matrix, np.zeros(len(matrix)), shares)
    return parameters


def towards_recordings(
    streams: AcousticModel, timing: DurationModel, data: "TrainingSet"
) -> Parameters:
    """Fit an affine transform to each stream's means, and the pace to the durations."""
    from sonorant_hmm.mllr import fit_pace, fit_transforms

    parameters = Parameters.of(streams.model).as_one()
    for name, affine in fit_transforms(streams, data, tuple(parameters.units)).items():
        same = np.eye(len(affine.offset))
        parameters = transformed(parameters, name, affine.matrix, affine.offset, same)
    return at_pace(parameters, fit_pace(timing, data))
