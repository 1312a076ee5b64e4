import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal, norm

from sonorant.maths import DELTAS, STATIC, normal_equations
from sonorant_gv.ascent import METHODS, STARTS, Objective
from support import window_matrix

FRAMES, DIMS, WEIGHT = 24, 3, 0.7
WIDE = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2))


def problem(full, windows=DELTAS):
    """The objective, the ML trajectory, and equation 26 written out densely."""
    rng = np.random.default_rng(5)
    means = rng.normal(size=(6, len(windows), DIMS)).repeat(4, axis=0)
    precisions = rng.uniform(0.5, 3, means.shape)
    speech = np.arange(FRAMES) % 11 > 1
    target = rng.uniform(1.5, 2, DIMS)
    covariance = 0.2 * np.eye(DIMS) + 0.1 * full
    w = window_matrix(FRAMES, windows)

    def dense(c):
        c = c.reshape(FRAMES, DIMS)
        hmm = norm.logpdf(w @ c, means, precisions**-0.5)[w.any(axis=2)].sum()
        gv = multivariate_normal.logpdf(c[speech].var(axis=0), target, covariance)
        return hmm + WEIGHT * speech.sum() * gv

    matrix, vector = normal_equations(means, precisions, windows)
    objective = Objective(matrix, vector, speech, target, WEIGHT * np.linalg.inv(covariance))
    return objective, matrix.factor().solve(vector), dense


@pytest.mark.parametrize("windows", [DELTAS, STATIC, WIDE])
@pytest.mark.parametrize("full", [False, True])
def test_every_method_climbs_to_the_maximum_of_a_general_optimiser(full, windows):
    objective, ml, dense = problem(full, windows)
    best = -minimize(lambda c: -dense(c), ml.ravel(), method="L-BFGS-B").fun
    assert objective(2 * ml) - objective(ml) == pytest.approx(dense(2 * ml) - dense(ml))
    for method in METHODS:
        for start in STARTS:
            values = [dense(objective.ascend(ml, start, method, n)) for n in (*range(8), 3000)]
            assert np.diff(values).min() > -1e-9
            assert values[1] > values[0]
            assert values[-1] == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("strength", [1e-3, 1, 1e3])
def test_the_starts(full, strength):
    objective, ml, _ = problem(full)
    objective.precision[:] *= strength
    plain, scaled, better = (objective.ascend(ml, start, "newton", 0) for start in STARTS)
    np.testing.assert_array_equal(plain, ml)
    np.testing.assert_allclose(scaled[objective.counted].var(axis=0), objective.target)
    np.testing.assert_array_equal(scaled[~objective.counted], ml[~objective.counted])
    assert objective(better) >= max(objective(plain), objective(scaled)) - 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_the_direction_is_that_of_finite_differences(method):
    objective, ml, dense = problem(full=True)
    start = ml
    if method == "newton":
        # Above the target variance the Hessian's diagonal is negative, and is used as it is.
        objective.target[:] = 0.1 * ml[objective.counted].var(axis=0)
        dense = lambda c: objective(c.reshape(FRAMES, DIMS))  # noqa: E731
        objective.precision[:] = np.abs(objective.precision)
    nudges = 1e-4 * np.eye(FRAMES * DIMS)
    up, down = (np.array([dense(start.ravel() + s * n) for n in nudges]) for s in (1, -1))
    expected = (up - down) / (2 * dense(start) - up - down if method == "newton" else 1)
    moved = objective.ascend(ml, "ml", method, 1) - start
    expected = expected.reshape(FRAMES, DIMS)
    np.testing.assert_allclose(
        moved / abs(moved).max(0), expected / abs(expected).max(0), atol=1e-3
    )
