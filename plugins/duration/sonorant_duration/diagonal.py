"""Independent state durations."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from sonorant.api import Change, DurationModel, Ints, Model, Part, Phones
from sonorant.maths import state_durations
from sonorant_duration.adaptation import leaf_factors
from sonorant_hmm.parts import DURATIONS_PART, read_durations, write_durations


class Diagonal(DurationModel):
    """A Gaussian for each state, in the leaves of one tree (Lu, section 2)."""

    name = "diagonal"
    needs = follows = (DURATIONS_PART,)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._tied = read_durations(model)

    @classmethod
    def follow(cls, options: Any, model: Model, change: Change) -> Mapping[str, Part]:
        """Stretch each leaf by the speaker's pace, or towards their recorded durations."""
        tied = read_durations(model)
        if (factors := leaf_factors(tied.forest, np.maximum(tied.means, 1), change)) is None:
            return {}
        means, variances = np.maximum(tied.means * factors, 1), tied.variances * factors**2
        return write_durations(attrs.evolve(tied, means=means, variances=variances))

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        leaves = self._tied.forest.find(phones.answers)[:, 0]
        means, variances = self._tied.means[leaves], np.maximum(self._tied.variances[leaves], 1e-9)
        return state_durations(means, variances, speed, frames)
