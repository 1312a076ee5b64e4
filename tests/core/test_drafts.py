import numpy as np
import pytest

from sonorant import SonorantError

TEXT = "Is it far? It is near."


@pytest.mark.parametrize(
    ("text", "controls"),
    [
        (TEXT, {}),
        (TEXT, {"speed": 5, "pitch": -3}),
        (TEXT, {"length": 3}),
        (
            'A <prosody volume="soft">b<break time="1s"/>c</prosody>.<mark name="m"/>',
            {"ssml": True},
        ),
        ('<break time="1s"/>', {"ssml": True}),
        ("...", {}),
    ],
)
def test_vocoding_the_drafts_is_saying_the_text(voice, text, controls):
    said, vocoded = voice.say(text, **controls), voice.vocode(voice.draft(text, **controls))
    np.testing.assert_array_equal(vocoded.samples, said.samples)
    assert vocoded.timings == said.timings


def test_a_change_to_one_words_pitch_is_heard_there_alone(voice):
    first, second = voice.draft(TEXT)
    words = [context.word for context in first.utterance.contexts]
    far = np.repeat(words, first.lengths) == first.utterance.words.index("far")
    first.features["lf0"][far] = np.log(300)
    speech, plain = voice.vocode([first, second]), voice.say(TEXT)
    measured = voice.vocoder.analyze(speech.samples, {"f0_floor": 80, "f0_ceiling": 500})["lf0"]
    assert np.exp(np.nanmedian(measured[: len(far)][far])) == pytest.approx(300, rel=0.02)
    np.testing.assert_array_equal(speech.f0[: len(far)][~far], plain.f0[: len(far)][~far])


def test_bare_features_may_have_any_length(voice):
    (draft,) = voice.draft("Hello.")
    twice = {name: values.repeat(2, axis=0) for name, values in draft.features.items()}
    assert voice.vocode(twice).seconds == 2 * voice.vocode(draft).seconds


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda f: f.pop("bap"), "lack the stream bap"),
        (lambda f: f.update(f0=f["lf0"]), "Did you mean 'lf0'"),
        (lambda f: f.update(lf0=f["lf0"][:, 0]), r"lf0 has shape \(\d+,\)"),
        (lambda f: f.update({name: own[1:] for name, own in f.items()}), "mgc has shape"),
        (lambda f: f.update(mgc=f["mgc"] * np.nan), "mgc holds values that are not finite"),
        (lambda f: f.update(mgc="loud"), "must hold numbers"),
    ],
)
def test_features_that_cannot_be_vocoded_are_named(voice, change, cause):
    (draft,) = voice.draft("Hello.")
    change(draft.features)
    with pytest.raises(SonorantError, match=cause):
        voice.vocode(draft)


def test_a_changed_length_stretches_its_phone_and_keeps_other_edits(voice):
    (draft,) = voice.draft("See the moon.")
    plain, vowel = voice.vocode(draft), [c.phone for c in draft.utterance.contexts].index("uw")
    frames, before = draft.lengths[vowel], draft.lengths[:vowel].sum()
    draft.features["lf0"][before : before + frames] = np.log(250)
    draft.lengths[vowel] *= 3
    speech = voice.vocode(draft)
    assert len(speech.f0) == len(plain.f0) + 2 * frames
    span = speech.timings.phones[vowel]
    assert span.end - span.start == pytest.approx(3 * frames * 0.005)
    np.testing.assert_array_equal(speech.f0[:before], plain.f0[:before])
    np.testing.assert_allclose(speech.f0[before + 2 : before + 3 * frames - 2], 250, rtol=1e-5)
    draft.lengths = draft.lengths * 1.3
    with pytest.raises(SonorantError, match="whole numbers of frames"):
        voice.vocode(draft)


@pytest.mark.parametrize("value", [200, 0])
def test_f0_in_hertz_is_refused(voice, value):
    (draft,) = voice.draft("See.")
    draft.features["lf0"][5:9] = value
    with pytest.raises(SonorantError, match="natural log of F0"):
        voice.vocode(draft)
