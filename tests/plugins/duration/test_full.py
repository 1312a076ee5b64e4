import itertools
import math

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from matrix import cells
from sonorant.api import Phones
from sonorant.context import Forest
from sonorant.maths import durations as diagonal
from sonorant.testing import tiny_voice
from sonorant_duration.clustering import cluster
from sonorant_duration.full import stretch
from sonorant_duration.occupancy import duration_moments
from sonorant_duration.options import FullOptions


def random_model(seed, phones=4, states=3):
    rng = np.random.default_rng(seed)
    roots = rng.normal(size=(phones, states, states))
    return rng.uniform(1, 8, (phones, states)), roots @ roots.swapaxes(1, 2) + 0.3 * np.eye(states)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("total", [13, 20, 45, 200])
def test_equals_a_general_constrained_solver(seed, total):
    means, covariances = random_model(seed)
    precision = np.linalg.inv(block_diag(*covariances))
    solved = minimize(
        lambda d: (d - means.ravel()) @ precision @ (d - means.ravel()) / total**2,
        np.full(12, total / 12),
        jac=lambda d: 2 * precision @ (d - means.ravel()) / total**2,
        bounds=[(1, None)] * 12,
        constraints={"type": "eq", "fun": lambda d: d.sum() - total},
        options={"ftol": 1e-15, "maxiter": 1000},
    )
    durations = stretch(means, np.linalg.inv(covariances), total)
    np.testing.assert_allclose(durations.ravel(), solved.x, atol=1e-3)


@pytest.mark.parametrize("total", [12, 15, 54, 300])
def test_with_diagonal_covariances_it_is_the_diagonal_model(total):
    means, covariances = random_model(total)
    variances = covariances.diagonal(axis1=1, axis2=2)
    ours = stretch(means, np.eye(3) / variances[:, None], total)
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


def test_correlations_that_only_a_full_covariance_can_see_are_recovered():
    rng = np.random.default_rng(0)
    answers = rng.random((6000, 4)) < 0.5
    noise = rng.normal(size=(6000, 2))
    correlation = np.where(answers[:, 2], 0.8, -0.6)
    noise[:, 1] = correlation * noise[:, 0] + np.sqrt(1 - correlation**2) * noise[:, 1]
    part = cluster(answers, np.rint(30 + 6 * noise).astype(int), FullOptions())
    assert part.array("nodes")[:, 0].tolist() == [2]
    found = sorted(c[0, 1] / math.sqrt(c[0, 0] * c[1, 1]) for c in part.array("covariances"))
    assert found == pytest.approx([-0.6, 0.8], abs=0.03)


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


def test_a_node_splits_when_the_gain_passes_the_papers_penalty():
    rng = np.random.default_rng(1)
    answers = rng.random((400, 1)) < 0.4
    durations = rng.integers(1, 20, (400, 3)) + 2 * answers

    def likelihood(rows):
        return multivariate_normal(rows.mean(axis=0), np.cov(rows.T, bias=True)).logpdf(rows).sum()

    sides = likelihood(durations[answers[:, 0]]) + likelihood(durations[~answers[:, 0]])
    ratio = (sides - likelihood(durations)) / ((3**2 + 3 * 3) / 4 * math.log(400))
    for factor, leaves in ((0.999, 2), (1.001, 1)):
        part = cluster(answers, durations, FullOptions(mdl=factor * ratio))
        assert len(part.array("means")) == leaves


def test_thin_leaves_stay_positive_definite():
    durations = np.array([[2, 2, 2, 2, 2], [9, 9, 9, 9, 9], [2, 2, 2, 2, 2]])
    part = cluster(np.eye(3, dtype=bool), durations, FullOptions(mdl=0, least_phones=1))
    assert np.linalg.eigvalsh(part.array("covariances")).min() == pytest.approx(1)


def test_moments_from_occupancies_are_the_papers_double_sums():
    occupancy = np.random.default_rng(0).random((3, 9))
    for own, mean, variance in zip(occupancy, *duration_moments(occupancy), strict=True):
        padded, stays = np.pad(own, 1), list(itertools.combinations(range(1, 11), 2))
        weights = [(1 - padded[a - 1]) * padded[a:b].prod() * (1 - padded[b]) for a, b in stays]
        lengths = np.diff(stays).ravel()
        assert mean == pytest.approx(np.average(lengths, weights=weights))
        assert variance == pytest.approx(np.average((lengths - mean) ** 2, weights=weights))


def test_unsure_durations_widen_the_diagonal_alone():
    durations = np.random.default_rng(0).uniform(1, 20, (50, 3))
    plain, unsure = (
        cluster(np.zeros((50, 1), bool), durations, FullOptions(), own).array("covariances")[0]
        for own in (None, np.tile([1.0, 2, 3], (50, 1)))
    )
    np.testing.assert_allclose(unsure - plain, np.diag([1.0, 2, 3]), atol=1e-9)


def test_a_voice_from_occupancies_has_nearly_the_means_of_the_best_path():
    hard, soft = (
        cells.trained({}, duration={"name": "full", "samples": samples, "mdl": 1000}).duration
        for samples in ("viterbi", "occupancy")
    )
    assert not np.array_equal(soft.means, hard.means)
    np.testing.assert_allclose(soft.means, hard.means, rtol=0.1)
