"""Generation with GV (Toda, section 3.2), against equation 26 written out densely."""

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from sonorant.maths import DELTAS, STATIC, normal_equations
from sonorant_gv.ascent import METHODS, STARTS, Objective
from sonorant_gv.clicks import levels
from support import window_matrix

WIDE = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2))
methods, starts = st.sampled_from(METHODS), st.sampled_from(STARTS)


@st.composite
def problems(draw, least_speech=0, weights=(-3, 3), scales=(0.1, 4)):
    """Draw an objective, its ML trajectory, and equation 26. `weights` bound log₁₀ ω."""
    speech = [True] * least_speech + draw(st.lists(st.booleans(), min_size=1, max_size=12))
    frames, dims = len(speech), draw(st.integers(1, 3))
    windows, weight = draw(st.sampled_from([DELTAS, STATIC, WIDE])), 10 ** draw(st.floats(*weights))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    speech, w = rng.permutation(speech), window_matrix(frames, windows)
    means = rng.normal(size=(frames, len(windows), dims))
    precisions = rng.uniform(0.5, 3, means.shape) * w.any(axis=2)[..., None]
    matrix, vector = normal_equations(means, precisions, windows)
    ml = matrix.factor().solve(vector)
    # The GV's mean is some multiple of what ML gives.
    target = draw(st.floats(*scales)) * (
        ml[speech].var(axis=0) if speech.sum() > 1 else np.ones(dims)
    )
    gv_precision = weight * np.linalg.inv(0.2 * np.eye(dims) + draw(st.sampled_from([0, 0.1])))

    def dense(c):
        c = c.reshape(frames, dims)
        error = c[speech].var(axis=0) - target if speech.any() else target
        hmm = (precisions * (w @ c - means) ** 2).sum()
        return -(hmm + speech.sum() * error @ gv_precision @ error) / 2

    return Objective(matrix, vector, speech, target, gv_precision), ml, dense


@given(problems(), st.floats(-3, 3))
def test_the_objective_is_equation_26_less_a_constant(problem, scale):
    objective, ml, dense = problem
    other = scale * ml[::-1] + 0.5
    assert objective(other) - objective(ml) == pytest.approx(dense(other) - dense(ml), abs=1e-9)


@given(problems(), starts, methods)
def test_no_step_loses(problem, start, method):
    objective, ml, dense = problem
    values = [dense(objective.ascend(ml, start, method, steps)) for steps in range(8)]
    assert np.diff(values).min() > -1e-9
    if objective.counted.sum() < 2:
        np.testing.assert_array_equal(objective.ascend(ml, start, method, 3), ml)


@settings(max_examples=25)
@given(problems(3, weights=(-2, 0)), starts, methods)
def test_it_climbs_to_the_maximum_of_a_general_optimiser(problem, start, method):
    objective, ml, dense = problem
    best = -minimize(lambda c: -dense(c), ml.ravel(), method="L-BFGS-B").fun
    assert dense(objective.ascend(ml, start, method, 3000)) == pytest.approx(best, abs=1e-5)


@given(problems(2))
def test_the_starts_are_ml_and_equation_39_and_no_worse_than_either(problem):
    objective, ml, dense = problem
    plain, scaled, better = (objective.ascend(ml, start, "newton", 0) for start in STARTS)
    speech, expected = ml[objective.counted], ml.copy()
    factors = np.sqrt(objective.target / speech.var(axis=0))
    expected[objective.counted] = factors * (speech - speech.mean(axis=0)) + speech.mean(axis=0)
    np.testing.assert_array_equal(plain, ml)
    np.testing.assert_allclose(scaled, expected, atol=1e-9)
    assert dense(better) >= max(dense(plain), dense(scaled)) - 1e-9


# Above the target variance the Hessian's diagonal is negative, and is used as it is.
@given(problems(3, weights=(-1, 1), scales=(0.1, 0.7)), methods)
def test_the_direction_is_that_of_finite_differences(problem, method):
    objective, ml, dense = problem
    pull = objective.precision @ (ml[objective.counted].var(axis=0) - objective.target)
    assume(pull.min() > 1e-2)
    nudges = 1e-4 * np.eye(ml.size)
    up, down = (np.array([dense(ml.ravel() + sign * n) for n in nudges]) for sign in (1, -1))
    expected = (up - down) / (2 * dense(ml) - up - down if method == "newton" else 1)
    moved, expected = objective.ascend(ml, "ml", method, 1) - ml, expected.reshape(ml.shape)
    # Each dimension has a step size of its own.
    steps = (moved * expected).sum(axis=0) / np.square(expected).sum(axis=0)
    np.testing.assert_allclose(moved, steps * expected, atol=1e-4 * np.abs(moved).max())
    assert steps[0] > 0


@given(problems(2), st.floats(0.01, 100), st.floats(-50, 50), methods)
def test_the_result_does_not_depend_on_the_units(problem, unit, origin, method):
    objective, ml, _ = problem
    matrix = attrs.evolve(objective.matrix, rows=objective.matrix.rows / unit**2)
    theirs, gv = unit * ml + origin, (objective.target * unit**2, objective.precision / unit**4)
    converted = Objective(matrix, matrix.times(theirs), objective.counted, *gv)
    found = (converted.ascend(theirs, "scaled", method, 2) - origin) / unit
    np.testing.assert_allclose(found, objective.ascend(ml, "scaled", method, 2), atol=1e-5)


@pytest.mark.parametrize(("frames", "dims"), [(0, 3), (1, 1), (7, 40), (5, 60)])
def test_a_level_is_the_mean_power_of_the_spectrum(each_build, frames, dims):
    cepstra = np.random.default_rng(0).normal(size=(frames, dims)) / (1 + np.arange(dims))
    bins = round(1.5 * dims)
    logs = cepstra @ np.cos(np.outer(np.arange(dims), np.arange(bins) + 0.5) * np.pi / bins)
    expected = 10 * np.log10(np.exp(2 * logs).mean(axis=1))
    np.testing.assert_allclose(levels(cepstra), expected, atol=1e-3)
