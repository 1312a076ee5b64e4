"""Expected statistics of segments, and the closed-form updates from them.

Each step x = gain·a + offset + noise is a regression for each element of the state. Its statistics
are the row [N, Σa, Σx, Σa², Σax, Σx²]. A segment's row is that of its entry, where a is u, and then
that of its transitions, where a is the state before.
"""

import attrs
import numpy as np

from sonorant.api import Floats, Ints
from sonorant.maths import LOG_TWO_PI
from sonorant_ldm.kalman import Smoothed
from sonorant_ldm.system import Output, Step


def segment_statistics(smoothed: Smoothed, lengths: Ints, inputs: Floats) -> Floats:
    """Return the row of each segment, `(segments, 2 + 10·size)`. `inputs` is u."""
    starts = np.cumsum(lengths) - lengths
    after, squares = smoothed.means, smoothed.means**2 + smoothed.variances
    before, squares_before = np.roll(after, 1, axis=0), np.roll(squares, 1, axis=0)
    before[starts], squares_before[starts] = inputs, inputs**2
    products = before * after + smoothed.lagged
    rows = np.hstack([np.ones((len(after), 1)), before, after, squares_before, products, squares])
    entries = rows[starts]
    rows[starts] = 0
    return np.hstack([entries, np.add.reduceat(rows, starts)])


def output_statistics(smoothed: Smoothed, frames: Floats) -> Floats:
    """Return [[Σzzᵀ, 0], [Σyzᵀ, Σy²]] for z = [x, 1], `(size + 1 + dims, size + 2)`."""
    states = np.column_stack([smoothed.means, np.ones(len(frames))])
    gram = states.T @ states + np.pad(smoothed.covariance, (0, 1))
    squares = np.square(frames).sum(axis=0)[:, None]
    return np.block([[gram, np.zeros((len(gram), 1))], [frames.T @ states, squares]])


def _unpacked(statistics: Floats) -> tuple[Floats, Floats, Floats]:
    upper, lower = np.split(statistics, [statistics.shape[1] - 1])
    return upper[:, :-1], lower[:, :-1], lower[:, -1]


def output_log_likelihood(statistics: Floats, output: Output) -> float:
    """Return Σ⟨log N(y; Hx + μ, R)⟩, from `output_statistics`."""
    gram, cross, squares = _unpacked(statistics)
    weights = np.column_stack([output.matrix, output.offset])
    errors = squares + (weights * (weights @ gram - 2 * cross)).sum(axis=1)
    constants = gram[-1, -1] * (np.log(output.noise) + LOG_TWO_PI)
    return -float(np.sum(constants + errors / output.noise)) / 2


def fit_output(statistics: Floats, floor: Floats) -> Output:
    """Solve for [H μ] = Σyzᵀ (Σzzᵀ)⁻¹. R is the variance that is left, and at least `floor`."""
    gram, cross, squares = _unpacked(statistics)
    weights = np.linalg.solve(gram, cross.T).T
    noise = (squares - (weights * cross).sum(axis=1)) / gram[-1, -1]
    return Output(weights[:, :-1], weights[:, -1], np.maximum(noise, floor))


@attrs.frozen
class Dynamics:
    """The updates of the entry and the transition. Gains lie from 0 to `radius`."""

    radius: float
    floor: float

    def _regress(self, rows: Floats) -> tuple[Step, Floats]:
        """Return the best step, and the mean squared residual `(n, size)`."""
        averages = rows[:, 1:] / np.maximum(rows[:, :1], 1e-10)
        a, x, aa, ax, xx = np.split(averages, 5, axis=1)
        spread, together = aa - a * a, ax - a * x
        # The criterion is quadratic in the gain, so clipping gives the constrained optimum.
        gain = np.clip(together / np.maximum(spread, 1e-4), 0, self.radius)
        residual = xx - x * x - gain * (2 * together - gain * spread)
        return Step(gain, x - gain * a, np.maximum(residual, self.floor)), residual

    def fit(self, rows: Floats) -> tuple[Step, Step]:
        """Fit the entry and the transition to summed `segment_statistics` `(leaves, columns)`."""
        entries, transitions = np.split(rows, 2, axis=1)
        # A leaf whose segments all have one frame takes its entry as its transition.
        transitions = np.where(transitions[:, :1] > 0.5, transitions, entries)
        return self._regress(entries)[0], self._regress(transitions)[0]

    def log_likelihood(self, rows: Floats) -> Floats:
        """Return EM's criterion `(leaves,)`: the states' expected log likelihood under `fit`."""
        total = np.zeros(len(rows))
        for half in np.split(rows, 2, axis=1):
            step, residual = self._regress(half)
            terms = np.log(step.noise) + residual / step.noise + LOG_TWO_PI
            total -= 0.5 * half[:, 0] * terms.sum(axis=1)
        return total
