import numpy as np
import pytest
from scipy.stats import multivariate_normal

from sonorant import SonorantError
from sonorant.api import Gaussian
from sonorant.maths import (
    DELTAS,
    STATIC,
    Banded,
    apply_windows,
    most_likely,
    normal_equations,
    trajectory_log_likelihood,
)
from support import dense_system, window_matrix

WINDOWS = [STATIC, DELTAS, ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2), (0.0, -1.0, 1.0))]


def random_gaussian(frames, windows, dims=3):
    rng = np.random.default_rng(frames)
    shape = frames, len(windows), dims
    return rng.normal(size=shape), 10 ** rng.uniform(-2, 2, shape)


@pytest.mark.parametrize("windows", WINDOWS)
@pytest.mark.parametrize("frames", [0, 1, 2, 3, 4, 5, 6, 37])
def test_solve_and_product_equal_the_dense_ones(frames, windows):
    means, precisions = random_gaussian(frames, windows)
    matrix, vector = normal_equations(means, precisions, windows)
    rows = matrix.rows.copy()
    for t in range(frames):
        rows[t, t + 1 :] = np.nan  # Unused storage must never be read.
    solution, product = Banded(rows).factor().solve(vector), Banded(rows).times(vector)
    assert solution.shape == (frames, 3)
    for d in range(3):
        dense, rhs = dense_system(means[..., d], precisions[..., d], windows)
        np.testing.assert_allclose(solution[:, d], np.linalg.solve(dense, rhs), atol=1e-9)
        np.testing.assert_allclose(product[:, d], dense @ rhs, atol=1e-7)


def test_voiced_runs_are_solved_as_if_apart():
    means, precisions = random_gaussian(20, DELTAS, dims=1)
    runs = [(0, 1), (2, 4), (6, 13), (14, 20)]
    voiced = np.array([any(a <= t < b for a, b in runs) for t in range(20)])
    joined = Gaussian(means, precisions, DELTAS, voiced).joined()
    apart = [
        np.linalg.solve(*dense_system(means[a:b, :, 0], precisions[a:b, :, 0], DELTAS))
        for a, b in runs
    ]
    solution = most_likely(joined.means, joined.precisions, DELTAS)
    np.testing.assert_allclose(solution[:, 0], np.concatenate(apart), atol=1e-9)


@pytest.mark.parametrize("windows", WINDOWS)
@pytest.mark.parametrize("frames", [1, 2, 3, 9])
def test_windows_are_the_dense_matrix(frames, windows):
    statics = np.random.default_rng(0).normal(size=(frames, 2))
    expected = window_matrix(frames, windows) @ statics
    np.testing.assert_allclose(apply_windows(statics, windows)[0], expected, atol=1e-12)


def test_a_window_over_an_unvoiced_frame_is_undefined():
    observed, masks = apply_windows(np.array([[1.0], [2], [4], [np.nan], [3]]), DELTAS)
    assert masks.astype(int).tolist() == [[1, 0, 0], [1, 1, 1], [1, 0, 0], [0, 0, 0], [1, 0, 0]]
    assert observed[1:4, :, 0].tolist() == [[2, 1.5, 1], [4, 0, 0], [0, 0, 0]]


def test_a_singular_system_is_refused():
    with pytest.raises(SonorantError, match="do not determine"):
        most_likely(np.zeros((4, 1, 1)), np.zeros((4, 1, 1)), STATIC)


@pytest.mark.parametrize("windows", WINDOWS)
@pytest.mark.parametrize("frames", [1, 2, 3, 6, 19])
def test_inverse_band_and_likelihood_equal_the_dense_gaussians(frames, windows):
    means, precisions = random_gaussian(frames, windows, dims=1)
    matrix, vector = normal_equations(means, precisions, windows)
    factor = matrix.factor()
    covariance = np.linalg.inv(dense_system(means[..., 0], precisions[..., 0], windows)[0])
    band = factor.inverse_band().rows[:, :, 0]
    for k in range(min(band.shape[1], frames)):
        np.testing.assert_allclose(band[k:, k], np.diag(covariance, -k), atol=1e-10)
    expected = multivariate_normal.logpdf(means[:, 0, 0], covariance @ vector[:, 0], covariance)
    error = means[:, 0] - factor.solve(vector)
    assert trajectory_log_likelihood(matrix, factor, error) == pytest.approx(expected)
