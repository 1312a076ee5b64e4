"""Independent state durations."""

from typing import Any

import numpy as np

from sonorant.api import DurationModel, Floats, Ints, Model, Phones
from sonorant.context import TiedGaussians
from sonorant_duration.frames import total_frames, whole_frames


def stretch(means: Floats, variances: Floats, total: int) -> Floats:
    """d = μ + ρσ², with ρ = (T − Σμ)/Σσ² (Lu, equations 5 and 6), for arrays of one shape.

    A state that would fall under one frame is held there, and ρ is found again for the rest.
    """
    free = np.ones(means.shape, bool)
    durations = np.ones(means.shape)
    while free.any():
        rho = (total - (~free).sum() - means[free].sum()) / variances[free].sum()
        durations = np.where(free, means + rho * variances, 1.0)
        if durations.min() >= 1:
            break
        free &= durations > 1
    return np.maximum(durations, 1)


class Diagonal(DurationModel):
    """A Gaussian for each state, in the leaves of one tree (Lu, section 2)."""

    name = "diagonal"
    needs = ("duration.diagonal",)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        shape, questions = (model.layout.states,), len(model.questions.binary)
        self._tied = TiedGaussians.from_part(self.part, "states", shape, 1, questions)

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        leaves = self._tied.forest.find(phones.answers)[:, 0]
        means, variances = self._tied.means[leaves], np.maximum(self._tied.variances[leaves], 1e-9)
        total = total_frames(means, speed, frames)
        return whole_frames(stretch(means, variances, total), total)
