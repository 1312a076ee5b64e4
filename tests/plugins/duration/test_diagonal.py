import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from sonorant.maths.durations import stretch, whole_frames

states = st.tuples(st.floats(1, 20), st.floats(0.5, 20))


@settings(max_examples=30)
@given(st.lists(states, min_size=1, max_size=12), st.floats(0, 3))
def test_equals_a_general_constrained_solver(gaussians, share):
    means, variances = np.transpose(gaussians)
    total = max(round(share * means.sum()), len(means))
    solved = minimize(
        lambda d: ((d - means) ** 2 / variances).sum() / total,
        np.full(len(means), total / len(means)),
        jac=lambda d: 2 * (d - means) / variances / total,
        bounds=[(1, None)] * len(means),
        constraints={"type": "eq", "fun": lambda d: d.sum() - total, "jac": np.ones_like},
        options={"ftol": 1e-15, "maxiter": 1000},
    )
    durations = stretch(means, variances, total)
    np.testing.assert_allclose(durations, solved.x, atol=1e-3)
    whole = whole_frames(durations, total)
    assert whole.sum() == total
    assert whole.min() >= 1
    assert np.abs(whole - durations).max() < 1
