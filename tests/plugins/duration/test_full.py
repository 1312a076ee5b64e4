import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from matrix import cells
from sonorant.api import Phones
from sonorant.context import Forest
from sonorant.maths import durations as diagonal
from sonorant.testing import tiny_voice
from sonorant.testing.tiny import new_folder
from sonorant.training import Shard, TrainingSet
from sonorant_duration import clustering
from sonorant_duration.full import stretch
from sonorant_duration.occupancy import duration_moments
from sonorant_duration.options import FullOptions

rngs = st.builds(np.random.default_rng, st.integers(0, 2**32))


def cluster(answers, durations, options, variances=0):
    """Fit the model to phones in memory."""
    data = TrainingSet((), None, new_folder())
    rows = clustering.statistics(durations, variances + np.zeros(durations.shape))
    (shard := Shard.new(data.scratch)).add(answers, rows)
    return clustering.cluster(data, [shard], durations.shape[1], options)


@st.composite
def models(draw, most_states):
    """Draw μ `(phones, states)`, Σ `(phones, states, states)`, and the frames to fill."""
    states, rng = draw(st.integers(1, 5)), draw(rngs)
    phones = draw(st.integers(1, most_states // states))
    roots, means = rng.normal(size=(phones, states, states)), rng.uniform(1, 8, (phones, states))
    covariances = roots @ roots.swapaxes(1, 2) + draw(st.floats(0.01, 1)) * np.eye(states)
    spare = draw(st.floats(0, 1) | st.floats(1, 4)) * (means - 1).sum()
    return means, covariances, means.size + round(spare)


@settings(max_examples=100)
@given(models(7))
def test_it_is_the_best_of_every_choice_of_states_to_fix_at_one_frame(model):
    means, covariances, total = model
    mean, covariance = means.ravel(), block_diag(*covariances)
    candidates = []
    for fixed in itertools.product([False, True], repeat=len(mean)):
        if not all(fixed):
            # The Gaussian's mean, given the total and the fixed states.
            known = np.vstack([np.ones(len(mean)), np.eye(len(mean))[list(fixed)]])
            gaps = [total, *[1] * sum(fixed)] - known @ mean
            pulls = np.linalg.solve(known @ covariance @ known.T, gaps)
            candidates.append((gaps @ pulls, mean + covariance @ known.T @ pulls))
    _, best = min((c for c in candidates if c[1].min() > 1 - 1e-9), key=lambda c: c[0])
    found = stretch(means, np.linalg.inv(covariances), total)
    np.testing.assert_allclose(found.ravel(), best, atol=1e-6)


@settings(max_examples=100)
@given(models(200))
def test_in_a_long_utterance_no_exchange_of_frames_is_more_likely(model):
    means, covariances, total = model
    durations = stretch(means, np.linalg.inv(covariances), total)
    costs = np.linalg.solve(covariances, (durations - means)[..., None])[..., 0]
    assert durations.sum() == pytest.approx(total)
    assert durations.min() >= 1
    assert costs[durations > 1 + 1e-6].max(initial=-np.inf) < costs.min() + 1e-6


@given(models(20))
def test_with_diagonal_covariances_it_is_the_diagonal_model(model):
    means, covariances, total = model
    variances = covariances.diagonal(axis1=1, axis2=2)
    ours = stretch(means, np.eye(means.shape[1]) / variances[:, None], total)
    np.testing.assert_allclose(ours, diagonal.stretch(means, variances, total))


def test_at_rate_one_both_models_give_their_means():
    voice = tiny_voice({"duration": "full"})
    phones = Phones.ask(voice.model.questions, next(voice.frontend.utterances("Sam saw me.")))
    tied, full = voice.configured({"duration": "diagonal"}).duration, voice.duration
    for model, leaves in ((tied, tied._tied), (full, full)):
        means = leaves.means[leaves.forest.find(phones.answers)[:, 0]]
        assert np.abs(model.durations(phones) - means).max() < 1
        assert model.durations(phones).sum() == round(means.sum())


@pytest.mark.parametrize("text", ["Oh.", "Yes.", "E"])
def test_at_twice_the_speed_the_pauses_leave_a_short_word_its_share(voice, text):
    voice = voice.configured({"duration": "full", "hurry": "states"})
    (normal,), (fast,) = (voice.say(text, speed=speed).timings.words for speed in (1, 2))
    assert fast.end - fast.start > 0.35 * (normal.end - normal.start)


@settings(max_examples=15)
@given(st.floats(-0.9, -0.2), st.floats(0.2, 0.9), st.integers(0, 3), rngs)
def test_correlations_that_only_a_full_covariance_can_see_are_recovered(low, high, asked, rng):
    answers, noise = rng.random((6000, 4)) < 0.5, rng.normal(size=(6000, 2))
    correlation = np.where(answers[:, asked], high, low)
    noise[:, 1] = correlation * noise[:, 0] + np.sqrt(1 - correlation**2) * noise[:, 1]
    part = cluster(answers, np.rint(30 + 6 * noise), FullOptions())
    assert part.array("nodes")[:, 0].tolist() == [asked]
    found = sorted(c[0, 1] / math.sqrt(c[0, 0] * c[1, 1]) for c in part.array("covariances"))
    assert found == pytest.approx([low, high], abs=0.07)


def test_the_prior_fits_unseen_phones_of_thin_leaves_better():
    rng = np.random.default_rng(0)
    answers = np.eye(12, dtype=bool).repeat(7, axis=0)
    seen, unseen = np.rint(30 + 40 * answers.argmax(1)[:, None] + 4 * rng.normal(size=(2, 84, 5)))

    def likelihood(**options):
        part = cluster(answers, seen.astype(int), FullOptions(mdl=0.1, **options))
        leaves = Forest(part.array("nodes"), part.array("roots")).find(answers)[:, 0]
        gaussians = part.array("means")[leaves], part.array("covariances")[leaves]
        return np.mean(list(map(multivariate_normal.logpdf, unseen, *gaussians)))

    assert likelihood() > likelihood(prior=0) + 1


@settings(max_examples=25)
@given(st.integers(1, 5), st.integers(30, 200), st.integers(30, 200), rngs)
def test_a_node_splits_when_the_gain_passes_the_papers_penalty(states, yes, no, rng):
    answers = np.arange(yes + no)[:, None] < yes
    durations = rng.integers(1, 20, (yes + no, states)) + 2 * answers

    def likelihood(rows):
        return multivariate_normal(rows.mean(axis=0), np.cov(rows.T, bias=True)).logpdf(rows).sum()

    gain = likelihood(durations[:yes]) + likelihood(durations[yes:]) - likelihood(durations)
    ratio = gain / ((states**2 + 3 * states) / 4 * math.log(yes + no))
    for factor, leaves in ((0.999, 2), (1.001, 1)):
        part = cluster(answers, durations, FullOptions(mdl=factor * ratio))
        assert len(part.array("means")) == leaves


tables = array_shapes(min_dims=2, max_dims=2, max_side=6)


@given(arrays(int, tables, elements=st.integers(1, 30)), st.floats(0.01, 4), st.floats(0, 3), rngs)
def test_a_leaf_is_equations_7_and_8_with_its_narrow_directions_widened(frames, floor, doubt, rng):
    unsure = doubt * rng.random(frames.shape)
    part = cluster(np.zeros((len(frames), 1), bool), frames, FullOptions(floor=floor), unsure)
    np.testing.assert_allclose(part.array("means")[0], frames.mean(axis=0), rtol=1e-6)
    errors = frames - frames.mean(axis=0)
    spreads, axes = np.linalg.eigh(errors.T @ errors / len(frames) + np.diag(unsure.mean(axis=0)))
    found = axes.T @ part.array("covariances")[0] @ axes
    np.testing.assert_allclose(found, np.diag(np.maximum(spreads, floor)), atol=1e-8)


@given(arrays(float, tables, elements=st.sampled_from([0.0, 1.0]) | st.floats(0.01, 1)))
def test_moments_from_occupancies_are_the_papers_double_sums(occupancy):
    assume(occupancy.any(axis=1).all())
    for gamma, mean, variance in zip(occupancy, *duration_moments(occupancy), strict=True):
        padded, stays = np.pad(gamma, 1), list(itertools.combinations(range(1, len(gamma) + 2), 2))
        weights = [(1 - padded[a - 1]) * padded[a:b].prod() * (1 - padded[b]) for a, b in stays]
        lengths = np.diff(stays).ravel()
        assert mean == pytest.approx(np.average(lengths, weights=weights))
        assert variance == pytest.approx(
            np.average((lengths - mean) ** 2, weights=weights), abs=1e-9
        )


def test_a_voice_from_occupancies_has_nearly_the_means_of_the_best_path():
    hard, soft = (
        cells.trained({}, duration={"name": "full", "samples": samples, "mdl": 1000}).duration
        for samples in ("viterbi", "occupancy")
    )
    assert not np.array_equal(soft.means, hard.means)
    np.testing.assert_allclose(soft.means, hard.means, rtol=0.1)
