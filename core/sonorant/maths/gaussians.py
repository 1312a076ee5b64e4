"""Diagonal Gaussians, from their sufficient statistics."""

import numpy as np

from sonorant.base.arrays import Floats

LOG_TWO_PI = float(np.log(2 * np.pi))


def estimate(count: Floats, first: Floats, second: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """Estimate ML means and floored variances from Σγ, Σγx and Σγx², which broadcast."""
    scale = 1 / np.maximum(count, 1e-10)
    means = first * scale
    return means, np.maximum(second * scale - means**2, floor)


def fitted_log_likelihood(count: Floats, first: Floats, second: Floats, floor: Floats) -> Floats:
    """Compute the data's log likelihood under `estimate`, for each dimension.

    −½ Σγ (log 2πσ² + s²/σ²), where s² is the sample variance and σ² the floored one.
    """
    scale = 1 / np.maximum(count, 1e-10)
    spread = second * scale - (first * scale) ** 2
    variances = np.maximum(spread, floor)
    return -0.5 * count * (np.log(variances) + spread / variances + LOG_TWO_PI)
