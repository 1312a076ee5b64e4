import itertools

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from matrix import cells, claims
from sonorant.context import Forest
from sonorant_ldm.estimation import Dynamics, OutputStatistics, segment_statistics
from sonorant_ldm.kalman import smooth
from sonorant_ldm.refinement import CHANGES, error
from sonorant_ldm.system import Output, Step, System

SIZE, DIMS = 2, 3


def random_system(seed):
    rng = np.random.default_rng(seed)
    entry, transition = (
        Step(rng.uniform(0.2, 0.8, SIZE), rng.normal(size=SIZE), rng.uniform(0.3, 1, SIZE))
        for _ in range(2)
    )
    noise = rng.uniform(0.1, 0.3, DIMS)
    return entry, transition, Output(rng.normal(size=(DIMS, SIZE)), rng.normal(size=DIMS), noise)


def joint(length, u, entry, transition, output):
    """Mean and covariance of the stacked states, then of the stacked frames, and Cov(x, y)."""
    steps = np.eye(length * SIZE) - np.kron(np.eye(length, k=-1), np.diag(transition.gain))
    unroll = np.linalg.inv(steps)
    offsets = np.concatenate([entry.offset + entry.gain * u, *[transition.offset] * (length - 1)])
    noise = np.concatenate([entry.noise, *[transition.noise] * (length - 1)])
    mean, covariance = unroll @ offsets, unroll @ np.diag(noise) @ unroll.T
    h = np.kron(np.eye(length), output.matrix)
    spread = h @ covariance @ h.T + np.diag(np.tile(output.noise, length))
    return mean, covariance, h @ mean + np.tile(output.offset, length), spread, covariance @ h.T


@pytest.mark.parametrize("lengths", [[1], [4], [2, 5, 1, 5, 3]])
def test_the_smoother_equals_the_dense_joint_gaussian(lengths):
    rng, system = np.random.default_rng(0), random_system(len(lengths))
    frames, inputs = rng.normal(size=(sum(lengths), DIMS)), rng.normal(size=(len(lengths), SIZE))
    smoothed = smooth(frames, np.array(lengths), inputs, *system)
    likelihood, summed, start = 0, 0, 0
    for length, u in zip(lengths, inputs, strict=True):
        own = slice(start, start := start + length)
        mean, covariance, expected, spread, cross = joint(length, u, *system)
        likelihood += multivariate_normal(expected, spread).logpdf(frames[own].ravel())
        gain = cross @ np.linalg.inv(spread)
        means = mean + gain @ (frames[own].ravel() - expected)
        posterior = covariance - gain @ cross.T
        np.testing.assert_allclose(smoothed.means[own].ravel(), means)
        np.testing.assert_allclose(smoothed.variances[own].ravel(), posterior.diagonal())
        np.testing.assert_allclose(smoothed.lagged[own][1:].ravel(), posterior.diagonal(SIZE))
        summed += np.einsum("titj->ij", posterior.reshape(length, SIZE, length, SIZE))
    assert smoothed.log_likelihood == pytest.approx(likelihood)
    np.testing.assert_allclose(smoothed.covariance, summed)


def test_em_never_lowers_the_likelihood_and_recovers_the_output_distribution():
    rng, true, length, count = np.random.default_rng(0), random_system(5), 5, 4000
    inputs = rng.normal(size=(count, SIZE))
    _, _, expected, spread, _ = joint(length, np.zeros(SIZE), *true)
    slopes = np.array([joint(length, u, *true)[2] - expected for u in np.eye(SIZE)])
    frames = (rng.multivariate_normal(expected, spread, count) + inputs @ slopes).reshape(-1, DIMS)
    lengths, flat = np.full(count, length), Step(np.zeros(SIZE), np.zeros(SIZE), np.ones(SIZE))
    blurred = true[2].matrix + 0.4 * rng.normal(size=(DIMS, SIZE))
    system, history = (flat, flat, Output(blurred, np.zeros(DIMS), np.ones(DIMS))), []
    for _ in range(250):
        smoothed = smooth(frames, lengths, inputs, *system)
        history.append(smoothed.log_likelihood)
        rows = segment_statistics(smoothed, lengths, inputs).sum(axis=0, keepdims=True)
        entry, transition = Dynamics(0.99, 1e-6).fit(rows)
        system = entry[0], transition[0], OutputStatistics.of(smoothed, frames).fit(np.array(1e-6))
    assert all(b >= a - 1e-6 for a, b in itertools.pairwise(history))
    scale = np.sqrt(spread.diagonal())
    for u in (np.zeros(SIZE), np.ones(SIZE)):
        ours, theirs = joint(length, u, *system), joint(length, u, *true)
        assert np.abs((ours[2] - theirs[2]) / scale).max() < 0.06
        assert np.abs((ours[3] - theirs[3]) / np.outer(scale, scale)).max() < 0.06


def test_the_mean_path_is_the_recursion_and_reads_no_segment_ahead():
    entry, transition, output = random_system(0)
    steps = (Step(s.gain[None], s.offset[None], s.noise[None]) for s in (entry, transition))
    carry = np.linalg.pinv(output.matrix)
    system = System(Forest.leaf(), *steps, output, carry, np.ones(DIMS))
    pending, previous = [(0, 4), (0, 1), (0, 3)], system.rest
    for done, path in enumerate(system.mean_path(iter(lambda: pending.pop(0), None)), 1):
        assert len(pending) == 3 - done
        expected = joint(len(path), carry @ previous, entry, transition, output)[2]
        np.testing.assert_allclose(path.ravel(), expected)
        previous = path[-1]
        if not pending:
            break
    assert done == 3


def test_the_refinement_measures_the_generated_path_and_has_its_gradient():
    entry, transition, output = random_system(2)
    rng, lengths = np.random.default_rng(0), np.array([3, 1, 4, 2])
    gains = (
        np.tile(step.gain, (4, 1)) * rng.uniform(0.5, 1, (4, 1)) for step in (entry, transition)
    )
    carried, decay, offsets, states = (
        *gains,
        rng.normal(size=(2, 4, SIZE)),
        rng.normal(size=(10, SIZE)),
    )

    def system(flat):
        first, target = flat.reshape(offsets.shape)
        steps = Step(carried, first, first), Step(decay, target * (1 - decay), first)
        return System(Forest.leaf(), *steps, output, output.matrix.T / 4, np.ones(DIMS))

    def distance(flat):
        path = np.concatenate([*system(flat).mean_path(enumerate(lengths))])
        gaps = (path - output.offset) @ np.linalg.pinv(output.matrix).T - states
        return (np.square(gaps).sum() + CHANGES * np.square(np.diff(gaps, axis=0)).sum()) / 2

    value, gradient = error(system(offsets), offsets, np.arange(4), lengths, states)
    assert value == pytest.approx(distance(offsets))
    np.testing.assert_allclose(
        gradient.ravel(), approx_fprime(offsets.ravel(), distance), atol=1e-4
    )


def test_each_leafs_own_outputs_fit_the_corpus_better_and_are_stored():
    first = {"name": "hsmm", **cells._QUICK["hsmm"]}
    shared, own = (
        cells.trained({"acoustic": "ldm"}, trainers=[first, {"name": "ldm", "size": 2, **given}])
        for given in ({"refinements": 0}, {"outputs": "leaf", "output_prior": 5})
    )
    system = own.acoustic.systems["mgc"]
    assert system.output.matrix.shape == (system.forest.leaves, 4, 2)
    assert claims.error(own, cells.corpus()) < 0.9 * claims.error(shared, cells.corpus())
    claims.stores(own)
