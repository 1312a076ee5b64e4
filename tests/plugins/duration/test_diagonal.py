import numpy as np
import pytest
from scipy.optimize import minimize

from sonorant.maths.durations import stretch, whole_frames


@pytest.mark.parametrize("total", [12, 13, 20, 45, 200])
def test_equals_a_general_constrained_solver(total):
    rng = np.random.default_rng(total)
    means, variances = rng.uniform(1, 7, 12), rng.uniform(0.5, 20, 12)
    solved = minimize(
        lambda d: ((d - means) ** 2 / variances).sum(),
        np.full(12, total / 12),
        bounds=[(1, None)] * 12,
        constraints={"type": "eq", "fun": lambda d: d.sum() - total},
        tol=1e-12,
    )
    durations = stretch(means, variances, total)
    np.testing.assert_allclose(durations, solved.x, atol=1e-3)
    whole = whole_frames(durations, total)
    assert whole.sum() == total
    assert whole.min() >= 1
    assert np.abs(whole - durations).max() < 1
