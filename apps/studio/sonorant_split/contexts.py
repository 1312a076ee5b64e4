"""How a state's mean moves with the phones on each side of it."""

import numpy as np

from sonorant.api import Floats, Ints
from sonorant_split.acoustics import STATES, Gaussians

_PRIOR_FRAMES = 12
# How much each state of a phone follows the phone before, and the phone after.
_WEIGHTS = np.array([[0.9, 0.6, 0.3], [0.3, 0.6, 0.9]])
_MOST_GAIN = 8


class Contexts:
    """Accumulates, for each side, state and neighbouring phone, the sum of (1, x) over frames x.

    A unit is a row of a state, the phone before and the phone after.
    """

    def __init__(self, states: int, dims: int) -> None:
        self.sums = np.zeros((2, states, states // STATES, dims + 1), np.float32)

    def add(self, frames: Floats, units: Ints, weight: float = 1.0) -> None:
        """Accumulate frames `(frames, dims)` by unit `(frames, 3)`, but for pauses and -1."""
        spoken = units[:, 0] >= STATES
        extended = weight * np.hstack([np.ones((len(frames), 1), np.float32), frames])[spoken]
        for side in range(2):
            np.add.at(self.sums[side], (units[spoken, 0], units[spoken, 1 + side]), extended)

    def gains(self, frames: Floats, units: Ints, models: Gaussians) -> Floats:
        """Return what moving each unit's mean μ by d adds to the log density, `(frames, units)`.

        That is (x − μ − d/2)ᵀ Σ⁻¹ d. The move d is a shrunken mean of the residuals on each side.
        """
        states = units[:, 0]
        means, moves = models.means[states], np.zeros((len(units), frames.shape[1]))
        for side in range(2):
            sums = self.sums[side, states, units[:, 1 + side]]
            residuals = (sums[:, 1:] - sums[:, :1] * means) / (sums[:, :1] + _PRIOR_FRAMES)
            moves += _WEIGHTS[side, states % STATES, None] * residuals
        slopes = np.einsum("uij,uj->ui", models.precisions[states], moves.astype(np.float32))
        offsets = ((means + moves / 2) * slopes).sum(axis=1).astype(np.float32)
        gains = frames @ slopes.T
        gains -= offsets
        return gains.clip(-_MOST_GAIN, _MOST_GAIN, out=gains)
