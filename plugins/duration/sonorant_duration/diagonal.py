"""Independent state durations."""

from typing import Any

import numpy as np

from sonorant.api import DurationModel, Ints, Model, Phones
from sonorant.maths import state_durations
from sonorant_hmm.parts import DURATIONS_PART, read_durations


class Diagonal(DurationModel):
    """A Gaussian for each state, in the leaves of one tree (Lu, section 2)."""

    name = "diagonal"
    needs = (DURATIONS_PART,)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._tied = read_durations(model)

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        leaves = self._tied.forest.find(phones.answers)[:, 0]
        means, variances = self._tied.means[leaves], np.maximum(self._tied.variances[leaves], 1e-9)
        return state_durations(means, variances, speed, frames)
