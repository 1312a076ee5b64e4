"""Moving the network to a new speaker with no gradient: only its last layers and units change."""

from typing import TYPE_CHECKING

import attrs
import numpy as np

from sonorant.api import AcousticModel, DurationModel, Floats
from sonorant_conv.shapes import Parameters, Units

if TYPE_CHECKING:
    from sonorant.training import TrainingSet


def at_pace(parameters: Parameters, pace: Floats) -> Parameters:
    """Multiply the mean and deviation of each state's duration by `pace` `(states,)`."""
    bias = parameters.weights["durations.bias"] + np.pad(np.log(pace), (0, len(pace)))
    return attrs.evolve(parameters, weights={**parameters.weights, "durations.bias": bias})


def towards_recordings(
    streams: AcousticModel, timing: DurationModel, data: "TrainingSet"
) -> Parameters:
    """Fit an affine transform to each stream's means, and fold it into the network.

    A mean is s ∘ z + m for the last layer's output z. So A(s ∘ z + m) + b is s′ ∘ Mz + m′, with
    M = diag(s′)⁻¹ A diag(s). s′ gives M rows of unit length, so F0 in standard units stays as the
    spectrum has learnt to read it.
    """
    from sonorant_hmm.mllr import fit_pace, fit_transforms

    parameters = Parameters.of(streams.model).as_one()
    weights, units = dict(parameters.weights), dict(parameters.units)
    for name, affine in fit_transforms(streams, data, tuple(units)).items():
        old = units[name]
        matrix = affine.matrix * old.scales[0]
        scale = np.maximum(np.linalg.norm(matrix, axis=1), 1e-3 * old.scales[0])
        for key in (f"mean.{name}.weight", f"mean.{name}.bias"):
            weights[key][: len(scale)] = matrix / scale[:, None] @ weights[key][: len(scale)]
        units[name] = Units(affine(old.centre), old.scales * scale / old.scales[0])
    return at_pace(Parameters(parameters.sizes, weights, units), fit_pace(timing, data))
