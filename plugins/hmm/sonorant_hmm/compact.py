"""Halving the size of a voice's tied states."""

from typing import Any

import attrs
import numpy as np

from sonorant.api import ALIGNER, Array, Contract, Outline, Part, Trained, Trainer
from sonorant.training import TrainingSet
from sonorant_hmm.parts import STATES_PART

_TOLERANCE = 0.05
_LARGEST = 60_000


def halved(part: Part) -> Part:
    """Store each set of Gaussians in float16, unless that would move one noticeably."""
    arrays: dict[str, Array] = dict(part.arrays)
    for prefix in (name.removesuffix(".means") for name in part.arrays if name.endswith(".means")):
        names = f"{prefix}.means", f"{prefix}.variances"
        means, variances = (part.array(name) for name in names)
        # A variance this large says nothing, whatever its value.
        arrays[names[1]] = variances = np.minimum(variances, _LARGEST)
        short = means.clip(-_LARGEST, _LARGEST).astype(np.float16), variances.astype(np.float16)
        scales = np.sqrt(variances), variances
        for name, values, scale in zip(names, short, scales, strict=True):
            if (np.abs(values - arrays[name]) <= _TOLERANCE * scale).all():
                arrays[name] = values
    return attrs.evolve(part, arrays=arrays)


class Compact(Trainer):
    """Stores the HMM and its aligner in half precision. It goes last."""

    name = "compact"
    needs = provides = (STATES_PART, ALIGNER)

    @classmethod
    def contract(cls, options: Any, outline: Outline) -> Contract:
        return Contract(cls.needs, cls.provides, keeps_speech=True)

    def train(self, data: TrainingSet) -> Trained:
        return Trained({name: halved(self.model.parts[name]) for name in self.provides})
