"""One utterance's criterion, and its gradients for the frames' means and precisions.

A criterion is the trajectory likelihood (Toda, 41), or terms in the generated trajectory c̄ = Pr,
or both. A term f(c̄) with gradient g reaches the parameters through z = Pg:

    ∂f/∂μ = U⁻¹Wz        ∂f/∂U⁻¹ = Wz ∘ (μ − Wc̄)

These are the parts of equations 48 and 52 that hold x̄. The likelihood's own parts are

    ∂/∂μ = U⁻¹W(c − c̄)   ∂/∂U⁻¹ = ½ diag(WPWᵀ) + ½ (Wc̄ − μ)² − ½ (Wc − μ)²

Only the band of P is needed, so everything is linear in the frames.
"""

from collections.abc import Callable

import attrs
import numpy as np

from sonorant.api import Bools, Floats
from sonorant.maths import (
    LOG_TWO_PI,
    Banded,
    Windows,
    apply_windows,
    normal_equations,
    trajectory_log_likelihood,
)
from sonorant.training import Example

Penalty = Callable[[Floats, Floats, Bools], tuple[float, Floats]]
"""From generated and natural `(frames, dims)` and the speech mask, f(c̄) and its gradient g."""


@attrs.frozen(eq=False)
class GvPenalty:
    """ωT log N(v(c); v(c̄), Uᵥ) of equations 44 and 45. Its gradient is ωx̄ of 51."""

    weight: float
    precision: Floats

    def __call__(self, generated: Floats, natural: Floats, speech: Bools) -> tuple[float, Floats]:
        frames = np.count_nonzero(speech)
        if frames < 2:
            return 0.0, np.zeros_like(generated)
        centred = (generated - generated[speech].mean(axis=0)) * speech[:, None]
        error = np.square(centred).sum(axis=0) / frames - natural[speech].var(axis=0, dtype=float)
        pull = self.precision @ error
        constant = np.linalg.slogdet(self.precision)[1] - len(error) * LOG_TWO_PI
        value = self.weight * frames * (constant - error @ pull) / 2
        return value, -2 * self.weight * centred * pull


def _window_variances(covariance: Banded, windows: Windows) -> Floats:
    """diag(WPWᵀ) `(frames, windows, dims)`."""
    frames, _, dims = covariance.rows.shape
    result = np.zeros((frames, len(windows), dims))
    for index, window in enumerate(windows):
        reach, inner = len(window) // 2, max(frames - len(window) + 1, 0)
        for i, j in zip(*np.tril_indices(len(window)), strict=True):
            if weight := window[i] * window[j] * (1 if i == j else 2):
                result[reach : reach + inner, index] += (
                    weight * covariance.rows[i : i + inner, i - j]
                )
    return result


@attrs.frozen
class Criterion:
    """What is maximised: the trajectory likelihood if `likelihood`, plus each penalty."""

    likelihood: bool = True
    penalties: tuple[Penalty, ...] = ()

    def for_example(self, example: Example) -> "Criterion":
        """Return the criterion for one example, to a model with `refines_by_example`."""
        return self

    def __call__(
        self, means: Floats, precisions: Floats, windows: Windows, natural: Floats, speech: Bools
    ) -> tuple[float, Floats, Floats]:
        """Return the value, and its gradients for the means and the log precisions.

        Those four are `(frames, windows, dims)`, and `natural` is `(frames, dims)`.
        """
        matrix, vector = normal_equations(means, precisions, windows)
        factor = matrix.factor()
        generated = factor.solve(vector)
        gap = means - apply_windows(generated, windows)[0]
        value, for_means, for_precisions = 0.0, np.zeros_like(means), np.zeros_like(means)
        if self.likelihood:
            value = trajectory_log_likelihood(matrix, factor, natural - generated)
            for_means = apply_windows(natural - generated, windows)[0]
            for_precisions = _window_variances(factor.inverse_band(), windows) / 2
            for_precisions += for_means * (gap - for_means / 2)
        if self.penalties:
            values, gradients = zip(
                *(f(generated, natural, speech) for f in self.penalties), strict=True
            )
            pushed = apply_windows(factor.solve(np.sum(gradients, axis=0)), windows)[0]
            value += sum(values)
            for_means += pushed
            for_precisions += pushed * gap
        return value, for_means * precisions, for_precisions * precisions
