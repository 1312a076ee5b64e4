"""Moving the network to a new speaker with no gradient: only its last layer and units change."""

from typing import TYPE_CHECKING

import attrs
import numpy as np

from sonorant.api import AcousticModel, DurationModel, Floats, Part
from sonorant_mlp.outputs import DURATIONS, PART
from sonorant_mlp.storage import read_network, with_weights

if TYPE_CHECKING:
    from sonorant.training import TrainingSet


def at_pace(part: Part, pace: Floats) -> Part:
    """Multiply the mean and deviation of each state's duration by `pace` `(states,)`."""
    units = (part.array(name := f"units.{DURATIONS}") * pace).astype(np.float32)
    return attrs.evolve(part, arrays={**part.arrays, name: units})


def towards_recordings(streams: AcousticModel, timing: DurationModel, data: "TrainingSet") -> Part:
    """Fit an affine transform to each stream's means, and fold it into the network's part.

    A mean is s ∘ z + m for the last layer's output z. So A(s ∘ z + m) + b is again of that form,
    with the rows of the layer multiplied by diag(s) Aᵀ diag(s)⁻¹ and with a new m.
    """
    from sonorant_hmm.mllr import fit_pace, fit_transforms

    model = streams.model
    weights, heads = read_network(model)
    layer, arrays = weights["frames.output"], dict(model.parts[PART].arrays)
    for name, affine in fit_transforms(streams, data, tuple(heads)).items():
        head = heads[name]
        means = head.split(layer)[0]
        means[:] = (means * head.scale) @ affine.matrix.T / head.scale
        centre = head.centre @ affine.matrix.T
        centre[0] += affine.offset
        arrays[f"units.{name}"] = np.array([centre, head.scale], np.float32)
    part = with_weights(attrs.evolve(model.parts[PART], arrays=arrays), {"frames.output": layer})
    return at_pace(part, fit_pace(timing, data))
