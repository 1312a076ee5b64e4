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
    """`(segments, 2 + 10·size)`."""
    starts = np.cumsum(lengths) - lengths
    after, squares = smoothed.means, smoothed.means**2 + smoothed.variances
    before, squares_before = np.roll(after, 1, axis=0), np.roll(squares, 1, axis=0)
    before[starts], squares_before[starts] = inputs, inputs**2
    products = before * after + smoothed.lagged
    rows = np.hstack([np.ones((len(after), 1)), before, after, squares_before, products, squares])
    entries = rows[starts]
    rows[starts] = 0
    return np.hstack([entries, np.add.reduceat(rows, starts)])


@attrs.frozen(eq=False)
class OutputStatistics:
    """With z = [x, 1]: Σzzᵀ `(size + 1, size + 1)`, Σyzᵀ `(dims, size + 1)` and Σy² `(dims,)`."""

    gram: Floats
    cross: Floats
    squares: Floats

    @classmethod
    def of(cls, smoothed: Smoothed, frames: Floats) -> "OutputStatistics":
        states = np.column_stack([smoothed.means, np.ones(len(frames))])
        gram = states.T @ states
        gram[:-1, :-1] += smoothed.covariance
        return cls(gram, frames.T @ states, np.square(frames).sum(axis=0))

    def __add__(self, other: "OutputStatistics") -> "OutputStatistics":
        return OutputStatistics(
            self.gram + other.gram, self.cross + other.cross, self.squares + other.squares
        )

    def scaled(self, frames: float) -> "OutputStatistics":
        """As if they came from so many frames."""
        share = frames / self.gram[-1, -1]
        return OutputStatistics(share * self.gram, share * self.cross, share * self.squares)

    def log_likelihood(self, output: Output) -> float:
        """Σ⟨log N(y; Hx + μ, R)⟩."""
        weights = np.column_stack([output.matrix, output.offset])
        errors = self.squares + (weights * (weights @ self.gram - 2 * self.cross)).sum(axis=1)
        constants = self.gram[-1, -1] * (np.log(output.noise) + LOG_TWO_PI)
        return -float(np.sum(constants + errors / output.noise)) / 2

    def fit(self, floor: Floats) -> Output:
        """[H μ] = Σyzᵀ (Σzzᵀ)⁻¹, and R is what that leaves."""
        weights = np.linalg.solve(self.gram, self.cross.T).T
        noise = (self.squares - (weights * self.cross).sum(axis=1)) / self.gram[-1, -1]
        return Output(weights[:, :-1], weights[:, -1], np.maximum(noise, floor))


@attrs.frozen
class Dynamics:
    """The updates of the entry and the transition. Gains lie from 0 to `radius`."""

    radius: float
    floor: float

    def _regress(self, rows: Floats) -> tuple[Step, Floats]:
        """The best step, and the mean squared residual `(n, size)`."""
        averages = rows[:, 1:] / np.maximum(rows[:, :1], 1e-10)
        a, x, aa, ax, xx = np.split(averages, 5, axis=1)
        spread, together = aa - a * a, ax - a * x
        # The criterion is quadratic in the gain, so clipping gives the constrained optimum.
        gain = np.clip(together / np.maximum(spread, 1e-4), 0, self.radius)
        residual = xx - x * x - gain * (2 * together - gain * spread)
        return Step(gain, x - gain * a, np.maximum(residual, self.floor)), residual

    def fit(self, rows: Floats) -> tuple[Step, Step]:
        """From `(leaves, columns)`. A leaf whose segments never move on moves as it enters."""
        entries, transitions = np.split(rows, 2, axis=1)
        transitions = np.where(transitions[:, :1] > 0.5, transitions, entries)
        return self._regress(entries)[0], self._regress(transitions)[0]

    def log_likelihood(self, rows: Floats) -> Floats:
        """`(n,)`: the states' expected log likelihood under `fit`, which is EM's criterion."""
        total = np.zeros(len(rows))
        for half in np.split(rows, 2, axis=1):
            step, residual = self._regress(half)
            terms = np.log(step.noise) + residual / step.noise + LOG_TWO_PI
            total -= 0.5 * half[:, 0] * terms.sum(axis=1)
        return total
