"""The objective of generation with GV, and its ascent (Toda, section 3.2).

    L(c) = −½ cᵀRc + cᵀr − (ωT/2) (v(c) − μᵥ)ᵀ Uᵥ⁻¹ (v(c) − μᵥ)

This is equation 27 less a constant. The variance v, and T, count only the frames of speech.
"""

import attrs
import numpy as np

from sonorant.api import Bools, Floats, kernel
from sonorant.maths import Banded

_ascend = kernel("sonorant_gv._ascent", "ascend", "int int int f8 f8 f8 f8 int int int int f8")

STARTS = ("ml", "scaled", "better")
METHODS = ("steepest", "newton")


@attrs.frozen(eq=False)
class Objective:
    """The terms of L: R, r, the frames of speech `(frames,)`, μᵥ `(dims,)` and ωUᵥ⁻¹."""

    matrix: Banded
    vector: Floats
    counted: Bools
    target: Floats
    precision: Floats

    def __call__(self, trajectory: Floats) -> float:
        """Return L for a trajectory `(frames, dims)`."""
        value = np.sum(trajectory * (self.vector - self.matrix.times(trajectory) / 2))
        if self.counted.any():
            error = trajectory[self.counted].var(axis=0) - self.target
            value -= self.counted.sum() / 2 * error @ self.precision @ error
        return float(value)

    def ascend(self, most_likely: Floats, start: str, method: str, steps: int) -> Floats:
        """Climb from the ML trajectory, or from that scaled to μᵥ (39), or from the better one.

        The direction is the gradient (29), or that over the Hessian's diagonal (34, 35). Along it
        L is a quartic in the step size α of 28, which is solved for in each dimension. So L never
        falls, and there is no step size to tune.
        """
        frames, band, dims = self.matrix.rows.shape
        trajectory = np.array(most_likely, float, order="C")
        terms = [
            np.ascontiguousarray(a, float) for a in (self.counted, self.target, self.precision)
        ]
        shapes = [(frames, dims), (frames,), (dims,), (dims, dims)]
        if [a.shape for a in (trajectory, *terms)] != shapes:
            raise ValueError("the terms of the objective disagree in shape")
        if np.count_nonzero(self.counted) > 1:
            coupled = dims > 1 and np.count_nonzero(terms[2]) > np.count_nonzero(
                terms[2].diagonal()
            )
            how = coupled, STARTS.index(start), METHODS.index(method), steps
            _ascend(frames, dims, band, self.matrix.rows, *terms, *how, trajectory)
        return trajectory
