"""The autoregressive HMM, against dense algebra and known parameters."""

import itertools

import attrs
import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from matrix import cells
from sonorant_arhmm.estimation import coefficients, maximise, products
from sonorant_arhmm.filters import Filters, trajectory_gaussian
from sonorant_arhmm.fitting import Gathering
from sonorant_hmm.parts import read_states


def random_filters(rows, depth, dims=2):
    rng = np.random.default_rng(rows)
    gains = rng.uniform(-0.9, 0.9, (rows, depth, dims)) / depth
    offsets, centres = rng.normal(size=(2, rows, dims))
    return Filters(gains, offsets, rng.uniform(0.1, 2, (rows, dims))), centres


def run(filters, centres, noise):
    """Apply the model's equation a frame at a time."""
    track = [centres[0]] * filters.gains.shape[1]
    for t, centre in enumerate(centres):
        past = np.array(track[: -1 - len(filters.gains[t]) : -1]) - centre
        mean = centre + (filters.gains[t] * past).sum(axis=0) + filters.offsets[t]
        track.append(mean + np.sqrt(filters.variances[t]) * noise[t])
    return np.array(track[-len(centres) :])


@pytest.mark.parametrize(("frames", "depth"), [(1, 3), (2, 3), (9, 1), (9, 3)])
def test_the_gaussian_is_that_of_the_recursion(frames, depth):
    filters, centres = random_filters(frames, depth)
    mean = run(filters, centres, np.zeros(frames))
    responses = np.array([run(filters, centres, unit) - mean for unit in np.eye(frames)])
    gaussian, track = trajectory_gaussian(filters, centres), run(filters, centres, np.ones(frames))
    covariances = [responses[..., d].T @ responses[..., d] for d in range(2)]
    np.testing.assert_allclose(gaussian.means[:, 0], mean, atol=1e-10)
    np.testing.assert_allclose(1 / gaussian.precisions[:, 0].T, list(map(np.diag, covariances)))
    dense = map(multivariate_normal.logpdf, track.T, mean.T, covariances)
    assert gaussian.log_density(track) == pytest.approx(sum(dense))


def test_the_density_is_linear_in_the_products():
    filters, centres = random_filters(12, 2)
    noise = np.random.default_rng(1).normal(size=(12, 2))
    found = (coefficients(filters, centres) * products(run(filters, centres, noise), 2)).sum(axis=2)
    expected = norm.logpdf(noise) - np.log(filters.variances) / 2
    np.testing.assert_allclose(found[2:], expected[2:])


def test_known_filters_are_recovered():
    known, centres = random_filters(2, 2)
    states = np.arange(20_000) // 7 % 2
    track = run(known[states], centres[states], np.random.default_rng(0).normal(size=(20_000, 2)))
    sums = np.array([products(track, 2)[states == state].sum(axis=0) for state in range(2)])
    found = maximise(sums, centres, 2, prior=1e-3)
    np.testing.assert_allclose(found.gains, known.gains, atol=0.04)
    np.testing.assert_allclose(found.offsets, known.offsets, atol=0.06)
    np.testing.assert_allclose(found.variances, known.variances, rtol=0.05)


def test_a_state_that_only_grew_settles_when_it_is_held():
    sums = products(1.2 ** np.arange(12.0)[:, None], 2).sum(axis=0)[None]
    filters = maximise(sums, np.zeros((1, 1)), 2, prior=1)
    path = trajectory_gaussian(filters[np.zeros(900, int)], np.zeros((900, 1))).means.ravel()
    assert path[-1] == pytest.approx(path[-100], rel=1e-3)


def test_em_raises_the_likelihood():
    model, examples = cells.trained({}).model, cells.corpus().examples[:8]
    step, values = Gathering(model, "mgc", read_states(model)["mgc"][0], 2), []
    for _ in range(4):
        sums, likelihood = step(examples)
        step = attrs.evolve(step, filters=maximise(sums, step.states.means[:, 0], 2, prior=1))
        values.append(likelihood)
    assert all(later > earlier for earlier, later in itertools.pairwise(values[1:]))
