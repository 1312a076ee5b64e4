import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sonorant.api import Phones
from sonorant.maths import mlsa_filter
from sonorant.testing import TinyCorpus
from sonorant.testing.tiny import LAYOUTS, blank_model, new_folder
from sonorant_gv.statistics import fit_distributions
from support import gv_of

SENTENCE = "A sudden shower kept the children indoors all morning."


def features(voice, text, **overrides):
    voice = voice.configured({key.replace("__", "."): x for key, x in overrides.items()})
    phones = Phones.ask(voice.model.questions, next(voice.frontend.utterances(text)))
    durations = voice.duration.durations(phones)
    return voice.generate(phones, durations), phones.utterance.speech(durations)


def test_each_stream_has_its_weight(voice):
    (ml, speech), (gv, _) = features(voice, SENTENCE, generator="ml"), features(voice, SENTENCE)
    assert gv["mgc"][speech, 20:].var() > 2 * ml["mgc"][speech, 20:].var()
    assert np.nanmax(np.abs(gv["lf0"] - ml["lf0"])) > 1e-3
    np.testing.assert_array_equal(gv["bap"], ml["bap"])
    spectrum_only = features(voice, SENTENCE, generator__streams__lf0=0)[0]
    np.testing.assert_array_equal(spectrum_only["lf0"], ml["lf0"])
    np.testing.assert_array_equal(spectrum_only["mgc"], gv["mgc"])


@pytest.mark.parametrize("word", ["Oh.", "A.", "Me.", "Shh.", "Hmm.", "You?", "Ah!"])
def test_a_single_word_neither_clips_nor_rings(voice, word):
    assert np.abs(voice.say(word).samples).max() < 0.95
    # Ringing is sharp resonance, which shows as large high cepstra.
    sharpness = [
        np.linalg.norm(tracks["mgc"][speech, 8:], axis=1).mean()
        for tracks, speech in (features(voice, word), features(voice, word, generator="ml"))
    ]
    assert sharpness[0] < 1.3 * sharpness[1]


def test_the_postfilter_sharpens_and_keeps_the_filters_energy(voice):
    plain = features(voice, SENTENCE, generator="ml")[0]["mgc"]
    sharp = features(voice, SENTENCE, generator="postfilter", generator__beta=0.3)[0]["mgc"]
    np.testing.assert_allclose(sharp[:, 1:], plain[:, 1:] * np.where(np.arange(39), 1.3, 1))
    for frame in range(40, 400, 40):
        responses = (mlsa_filter(np.eye(1, 2048)[0], c[[frame]], 0.42, 1) for c in (sharp, plain))
        assert np.divide(*(np.square(r).sum() for r in responses)) == pytest.approx(1, abs=0.1)


@settings(max_examples=15)
@given(st.integers(1, 4), st.floats(-0.3, 0.9), st.integers(0, 4), st.integers(0, 2**32))
def test_the_distribution_is_recovered_by_context_with_its_correlation(dims, rho, asked, seed):
    rng = np.random.default_rng(seed)
    answers, means = rng.random((2000, 5)) < 0.5, rng.uniform(6, 9, dims)
    samples = rng.multivariate_normal(means, rho + (1 - rho) * np.eye(dims), 2000)
    covariance = np.linalg.inv(gv_of(new_folder(), samples, answers).parameters(None, True)[1])
    np.testing.assert_allclose(covariance, np.atleast_2d(np.cov(samples.T)), atol=0.02)

    split = gv_of(new_folder(), samples + 4 * answers[:, [asked]], answers)
    assert split.by_context.forest.leaves <= 3
    for row in (np.arange(5) == asked, np.arange(5) != asked):
        found = split.parameters(Phones(None, row[None]), False)[0]
        assert found == pytest.approx(means + 4 * row[asked], abs=0.2)


@pytest.fixture(scope="module")
def corpus_of_three():
    model = blank_model(LAYOUTS[0])
    return model, TinyCorpus(9, speakers=3).training_set(model)


@settings(max_examples=20)
@given(st.sets(st.integers(0, 8), min_size=1), st.booleans())
def test_the_gv_is_that_of_the_speech_in_each_utterance(corpus_of_three, chosen, within_speakers):
    model, data = corpus_of_three
    examples = [data.examples[index] for index in chosen]
    speakers = np.array([example.speaker for example in examples])
    gvs = np.array([e.features()["mgc"][e.utterance.speech(e.durations)].var(0) for e in examples])
    if within_speakers:
        gvs *= gvs.mean(axis=0) / [gvs[speakers == name].mean(axis=0) for name in speakers]
    fitted = fit_distributions(model, data.only(examples), within_speakers)["mgc"].overall
    np.testing.assert_allclose(fitted.means[0], gvs.mean(axis=0))
    spread = gvs.var(axis=0, ddof=1) if len(gvs) > 1 else gvs[0] ** 2
    np.testing.assert_allclose(fitted.variances[0], spread, atol=1e-10)


def test_sharpness_scales_the_variance_of_the_formants_alone(voice):
    text = "The quick brown fox jumps over the lazy dog."
    plain, sharp = (
        voice.configured({"generator.sharpness": factor}).draft(text)[0] for factor in (1, 1.5)
    )
    speech = plain.utterance.speech(plain.lengths[:, None])
    ratios = sharp.features["mgc"][speech].var(axis=0) / plain.features["mgc"][speech].var(axis=0)
    np.testing.assert_allclose(ratios[:2], 1, rtol=0.02)
    np.testing.assert_allclose(ratios[2:], 1.5, rtol=0.1)
    np.testing.assert_array_equal(sharp.features["lf0"], plain.features["lf0"])
