"""The generator `sample`, against the dense covariance."""

import attrs
import numpy as np
import pytest

from sonorant.api import Gaussian, Phones, Scene, Stream
from sonorant.maths import DELTAS, Banded
from sonorant_hmm.sampling import noise_at
from support import dense_system

DRAWS = 1000


def drawn(voice, gaussian, **options):
    """The dimensions are alike, so each is one draw."""
    (utterance,) = voice.frontend.utterances("Hello.")
    phones, stream = Phones.ask(voice.model.questions, utterance), Stream("any", "other", DRAWS)
    generator = voice.configured({"generator": {"name": "sample", **options}}).generator
    return generator.generate(gaussian, Scene(stream, phones, np.ones(len(gaussian.means), bool)))


@pytest.mark.parametrize("banded", [False, True])
def test_draws_have_the_dense_mean_and_covariance(voice, banded):
    rng = np.random.default_rng(0)
    means, precisions = rng.normal(size=(7, 3)), rng.uniform(0.2, 5, (7, 3))
    matrix, vector = dense_system(means, precisions, DELTAS)
    mean = np.linalg.solve(matrix, vector)
    gaussian = Gaussian(*(np.repeat(x[..., None], DRAWS, 2) for x in (means, precisions)), DELTAS)
    if banded:
        static = np.tile(mean[:, None, None], DRAWS)
        gaussian = Gaussian(static, np.ones_like(static), band=gaussian.equations()[0].rows)
    draws = drawn(voice, gaussian, temperature=0.5)
    white = np.linalg.cholesky(matrix).T @ (draws - mean[:, None]) / 0.5
    np.testing.assert_allclose(white @ white.T / DRAWS, np.eye(7), atol=0.12)
    np.testing.assert_allclose(white.mean(axis=1), 0, atol=0.1)


def test_a_frames_noise_goes_by_its_place():
    whole, some = noise_at(np.arange(50), 3, (1, 2)), np.array([17, 18, 40])
    np.testing.assert_array_equal(noise_at(some, 3, (1, 2)), whole[some])
    assert not np.isin(noise_at(some, 3, (2, 2)), whole).any()


def test_blocks_draw_what_the_whole_does(voice):
    text = "She sees the same mill all year and some fish swim in a shallow pool near my father."
    drawing, plain = (voice.configured({"generator": name}) for name in ("sample", "ml"))
    whole, blocks = drawing.say(text).f0, [part.f0 for part in drawing.stream(text, chunk=0.2)]
    assert np.abs(whole - plain.say(text).f0).max() > 5
    np.testing.assert_allclose(np.concatenate(blocks), whole, atol=0.3)


def test_a_band_is_cut_and_joined_as_its_dense_matrix():
    def dense(gaussian):
        units = np.eye(len(gaussian.band))[..., None]
        return np.hstack([Banded(gaussian.band).times(unit) for unit in units])

    ones = np.ones((8, 1, 1))
    gaussian = Gaussian(ones, ones, band=np.random.default_rng(0).normal(size=(8, 3, 1)))
    np.testing.assert_array_equal(dense(gaussian.between(2, 7)), dense(gaussian)[2:7, 2:7])
    voiced = np.array([0, 1, 1, 1, 0, 1, 1, 0], bool)
    runs = np.cumsum(~voiced)[voiced]
    expected = dense(gaussian)[np.ix_(voiced, voiced)] * (runs == runs[:, None])
    np.testing.assert_array_equal(dense(attrs.evolve(gaussian, voiced=voiced).joined()), expected)
