"""The kernels of a space, beside plain NumPy."""

import numpy as np
import pytest

from sonorant.maths import DELTAS, STATIC, apply_windows, fitted_log_likelihood
from sonorant_hmm.hsmm.spaces import Space, accumulated

WIDE = (*STATIC, (-0.2, -0.1, 0.0, 0.1, 0.2))


@pytest.mark.parametrize("windows", [STATIC, DELTAS, WIDE])
@pytest.mark.parametrize(("frames", "dims", "scale"), [(1, 1, 1), (60, 7, 1e8), (60, 40, 1e-9)])
def test_rows_sums_and_likelihoods(windows, frames, dims, scale):
    rng, space = np.random.default_rng(dims), Space("f", dims, False, windows)
    track = scale * rng.normal(size=(frames, dims + 2))
    track[20:23] = np.nan
    observed, masks = apply_windows(track[:, :dims], windows)
    flat, rows = observed.reshape(frames, -1), space.rows({"f": track})
    expected = np.hstack([np.ones((frames, 1)), masks, flat, flat**2])
    np.testing.assert_allclose(rows, expected, rtol=1e-9)

    occupancy = rng.random((5, frames)) * (rng.random((5, frames)) < 0.4)
    sums = accumulated(occupancy, rows)
    np.testing.assert_allclose(sums, occupancy @ rows, rtol=1e-9)
    floor = scale**2 * rng.uniform(0.1, 2, (len(windows), dims))
    plain = fitted_log_likelihood(*space.split(sums), floor).sum(axis=(1, 2))
    np.testing.assert_allclose(space.log_likelihood(sums, floor), plain, rtol=1e-10)
