import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal, norm

from matrix import cells, claims, operations
from sonorant.context import Forest
from sonorant_ldm.estimation import (
    Dynamics,
    fit_output,
    output_log_likelihood,
    output_statistics,
    segment_statistics,
)
from sonorant_ldm.kalman import smooth
from sonorant_ldm.refinement import CHANGES, error
from sonorant_ldm.system import Output, Step, System

rngs = st.builds(np.random.default_rng, st.integers(0, 2**32))
segment_lengths = st.lists(st.integers(1, 6), min_size=1, max_size=5).map(np.array)


@st.composite
def systems(draw, leaves=()):
    """Draw an entry, a transition and an output. The state is no wider than a frame."""
    dims, rng, radius = draw(st.integers(1, 3)), draw(rngs), draw(st.floats(0, 0.95))
    shape = *leaves, draw(st.integers(1, dims))
    entry, transition = (
        Step(radius * rng.random(shape), rng.normal(size=shape), rng.uniform(0.3, 1, shape))
        for _ in range(2)
    )
    noise = draw(st.floats(0.05, 2)) * rng.uniform(0.5, 1, dims)
    matrix = rng.normal(size=(dims, shape[-1]))
    return entry, transition, Output(matrix, rng.normal(size=dims), noise)


def joint(length, u, entry, transition, output):
    """Mean and covariance of the stacked states, then of the stacked frames, and Cov(x, y)."""
    steps = np.eye(length * len(u)) - np.kron(np.eye(length, k=-1), np.diag(transition.gain))
    unroll = np.linalg.inv(steps)
    offsets = np.concatenate([entry.offset + entry.gain * u, *[transition.offset] * (length - 1)])
    noise = np.concatenate([entry.noise, *[transition.noise] * (length - 1)])
    mean, covariance = unroll @ offsets, unroll @ np.diag(noise) @ unroll.T
    h = np.kron(np.eye(length), output.matrix)
    spread = h @ covariance @ h.T + np.diag(np.tile(output.noise, length))
    return mean, covariance, h @ mean + np.tile(output.offset, length), spread, covariance @ h.T


def any_data(system, lengths, rng):
    dims, size = system[2].matrix.shape
    return rng.normal(size=(lengths.sum(), dims)), lengths, rng.normal(size=(len(lengths), size))


def drawn_from(system, length, count, rng):
    inputs = rng.normal(size=(count, size := system[2].matrix.shape[1]))
    _, _, expected, spread, _ = joint(length, np.zeros(size), *system)
    slopes = np.array([joint(length, u, *system)[2] - expected for u in np.eye(size)])
    frames = rng.multivariate_normal(expected, spread, count) + inputs @ slopes
    return frames.reshape(count * length, -1), np.full(count, length), inputs


def em_pass(system, data, floor=1e-6):
    """Return the updated system, and the log likelihood of the given one."""
    frames, lengths, inputs = data
    smoothed = smooth(*data, *system)
    rows = segment_statistics(smoothed, lengths, inputs).sum(axis=0, keepdims=True)
    entry, transition = Dynamics(0.95, floor).fit(rows)
    output = fit_output(output_statistics(smoothed, frames), floor)
    return (entry[0], transition[0], output), smoothed.log_likelihood


@given(systems(), segment_lengths, rngs)
def test_the_smoother_equals_the_dense_joint_gaussian(system, lengths, rng):
    frames, _, inputs = any_data(system, lengths, rng)
    smoothed, size = smooth(frames, lengths, inputs, *system), inputs.shape[1]
    likelihood, summed, start = 0, 0, 0
    for length, u in zip(lengths, inputs, strict=True):
        span = slice(start, start := start + length)
        mean, covariance, expected, spread, cross = joint(length, u, *system)
        likelihood += multivariate_normal(expected, spread).logpdf(frames[span].ravel())
        gain = cross @ np.linalg.inv(spread)
        means = mean + gain @ (frames[span].ravel() - expected)
        posterior = covariance - gain @ cross.T
        assert smoothed.means[span].ravel() == pytest.approx(means)
        assert smoothed.variances[span].ravel() == pytest.approx(posterior.diagonal())
        assert smoothed.lagged[span].ravel() == pytest.approx(
            [0] * size + [*posterior.diagonal(size)]
        )
        summed += np.einsum("titj->ij", posterior.reshape(length, size, length, size))
    assert smoothed.log_likelihood == pytest.approx(likelihood)
    assert smoothed.covariance == pytest.approx(summed)


@given(systems(), segment_lengths, rngs)
def test_the_scores_of_a_leaf_and_of_an_output_are_expected_log_likelihoods(system, lengths, rng):
    frames, _, inputs = data = any_data(system, lengths, rng)
    smoothed, dynamics, output = smooth(*data, *system), Dynamics(0.9, 0.2), system[2]
    rows = segment_statistics(smoothed, lengths, inputs).sum(axis=0, keepdims=True)
    (entry, transition), expected = dynamics.fit(rows), 0
    firsts = dict(zip(np.cumsum(lengths) - lengths, inputs, strict=True))
    for t, (mean, variance) in enumerate(zip(smoothed.means, smoothed.variances, strict=True)):
        step, before = (entry, firsts[t]) if t in firsts else (transition, smoothed.means[t - 1])
        if t not in firsts:
            variance = variance + step.gain**2 * smoothed.variances[t - 1]
            variance -= 2 * step.gain * smoothed.lagged[t]
        density = norm.logpdf(mean, step.gain * before + step.offset, np.sqrt(step.noise))
        expected += (density - variance / step.noise / 2).sum()
    assert dynamics.log_likelihood(rows)[0] == pytest.approx(expected)

    density = norm.logpdf(
        frames, smoothed.means @ output.matrix.T + output.offset, output.noise**0.5
    )
    trace = np.diag(output.matrix @ smoothed.covariance @ output.matrix.T) @ (1 / output.noise)
    found = output_log_likelihood(output_statistics(smoothed, frames), output)
    assert found == pytest.approx(density.sum() - trace / 2)


@given(systems(), segment_lengths, st.floats(1e-3, 0.02), rngs)
def test_em_never_lowers_the_likelihood(system, lengths, floor, rng):
    data, history = any_data(system, lengths, rng), []
    for _ in range(8):
        system, likelihood = em_pass(system, data, floor)
        history.append(likelihood)
    assert np.diff(history).min() > -1e-8
    assert history[-1] > history[0]


@settings(max_examples=20)
@given(systems(), st.integers(2, 4), rngs)
def test_on_much_data_the_true_system_is_a_fixed_point_of_em(true, length, rng):
    found, _ = em_pass(true, drawn_from(true, length, 10_000, rng))
    for ours, theirs in zip(found, true, strict=True):
        for name, value in attrs.asdict(theirs).items():
            np.testing.assert_allclose(getattr(ours, name), value, 0.03, 0.06, err_msg=name)


@settings(max_examples=3)
@given(systems(), st.integers(1, 4), rngs)
def test_em_from_no_dynamics_recovers_the_distribution_of_the_frames(true, length, rng):
    data, (dims, size) = drawn_from(true, length, 3000, rng), true[2].matrix.shape
    flat = Step(np.zeros(size), np.zeros(size), np.ones(size))
    blurred = true[2].matrix * rng.uniform(0.5, 1.5, (dims, size))
    system = flat, flat, Output(blurred, np.zeros(dims), np.ones(dims))
    for _ in range(120):
        system, _ = em_pass(system, data)
    for u in (np.zeros(size), np.ones(size)):
        ours, theirs = joint(length, u, *system), joint(length, u, *true)
        scale = np.sqrt(theirs[3].diagonal())
        assert np.abs((ours[2] - theirs[2]) / scale).max() < 0.1
        assert np.abs((ours[3] - theirs[3]) / np.outer(scale, scale)).max() < 0.1


def whole_system(entry, transition, output, rng):
    carry = rng.normal(size=output.matrix.T.shape) / 3
    return System(Forest.leaf(), entry, transition, output, carry, rng.normal(size=len(carry.T)))


@given(systems(leaves=(3,)), segment_lengths, rngs)
def test_the_mean_path_is_the_recursion_and_reads_no_segment_ahead(parameters, lengths, rng):
    system, leaves = whole_system(*parameters, rng), rng.integers(0, 3, len(lengths))
    pending = list(zip(leaves, lengths, strict=True))
    paths, previous = system.mean_path(iter(lambda: pending.pop(0), None)), system.rest
    for done, (leaf, length) in enumerate(pending.copy(), 1):
        path, steps = next(paths), (system.entry[leaf], system.transition[leaf])
        assert len(pending) == len(lengths) - done
        expected = joint(length, system.carry @ previous, *steps, system.output)[2]
        assert path.ravel() == pytest.approx(expected)
        previous = path[-1]


@settings(max_examples=30)
@given(systems(leaves=(3,)), segment_lengths, rngs)
def test_the_refinement_measures_the_generated_path_and_has_its_gradient(parameters, lengths, rng):
    system, leaves = whole_system(*parameters, rng), rng.integers(0, 3, len(lengths))
    (entry, transition, output), size = parameters, len(system.carry)
    offsets, states = rng.normal(size=(2, 3, size)), rng.normal(size=(lengths.sum(), size))

    def distance(flat):
        first, target = flat.reshape(offsets.shape)
        moved = attrs.evolve(
            system,
            entry=attrs.evolve(entry, offset=first),
            transition=attrs.evolve(transition, offset=target * (1 - transition.gain)),
        )
        path = np.concatenate([*moved.mean_path(zip(leaves, lengths, strict=True))])
        gaps = (path - output.offset) @ np.linalg.pinv(output.matrix).T - states
        return (np.square(gaps).sum() + CHANGES * np.square(np.diff(gaps, axis=0)).sum()) / 2

    value, by_segment = error(system, offsets, leaves, lengths, states)
    assert value == pytest.approx(distance(offsets))
    gradient = np.eye(3)[leaves].T @ by_segment
    expected = approx_fprime(offsets.ravel(), distance, 1e-7)
    np.testing.assert_allclose(gradient.ravel(), expected, 1e-4, 1e-4)


def test_each_leafs_own_outputs_fit_the_corpus_better_and_are_stored():
    first = {"name": "hsmm", **cells._QUICK["hsmm"]}
    shared, own = (
        cells.trained({"acoustic": "ldm"}, trainers=[first, {"name": "ldm", "size": 2, **given}])
        for given in ({"refinements": 0}, {"outputs": "leaf", "output_prior": 5})
    )
    system = own.acoustic.systems["mgc"]
    assert system.output.matrix.shape == (system.forest.leaves, 4, 2)
    assert claims.error(own, cells.corpus()) < 0.9 * claims.error(shared, cells.corpus())
    operations.stores(own)
