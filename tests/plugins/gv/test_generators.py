import numpy as np
import pytest

from sonorant.api import Phones
from sonorant.maths import mlsa_filter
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


def test_the_distribution_is_recovered_by_context_with_its_correlation(tmp_path):
    rng = np.random.default_rng(0)
    answers = rng.random((2000, 5)) < 0.5
    samples = rng.multivariate_normal([9, 5], [[1, 0.6], [0.6, 1]], 2000)
    flat = gv_of(tmp_path, samples, answers)
    assert flat.by_context.forest.leaves == 1
    np.testing.assert_allclose(
        np.linalg.inv(flat.parameters(None, True)[1]), np.cov(samples.T), 0.01
    )

    split = gv_of(tmp_path, samples + answers[:, 3:4] * [4, 0], answers)
    for yes, mean in ((False, 9), (True, 13)):
        phones = Phones(None, np.array([[0, 0, 0, yes, 0]], bool))
        assert split.parameters(phones, False)[0] == pytest.approx([mean, 5], abs=0.1)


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
