import itertools
import pickle

import numpy as np
import pytest

import sonorant
from sonorant import SonorantError
from sonorant.speaking.loading import locate
from sonorant_vocoders.pitch import track
from support import SENTENCES

TEXT = "We hear a low hum. It may be a bee!"


def median_f0(speech):
    f0 = track(speech.samples.astype(float), speech.rate, 80, 70, 500)
    return np.median(f0[f0 > 0])


def test_speech_is_repeatable_and_its_timings_cover_it(voice):
    speech = voice.say(TEXT)
    np.testing.assert_array_equal(
        speech.samples, pickle.loads(pickle.dumps(voice)).say(TEXT).samples
    )
    assert 0.1 < np.abs(speech.samples).max() <= 1
    phones, words = speech.timings.phones, speech.timings.words
    assert [phone.start for phone in phones] == [0, *(phone.end for phone in phones[:-1])]
    assert phones[-1].end == speech.seconds
    assert " ".join(word.text for word in words) == "we hear a low hum it may be a bee"
    assert speech._repr_html_().startswith("<audio")


@pytest.mark.parametrize("seconds", [0.2, 1.0, 2.345, 9.0])
def test_a_length_is_met_to_the_frame(voice, seconds):
    assert voice.say(TEXT, length=seconds).seconds == pytest.approx(seconds, abs=0.0025)


@pytest.mark.parametrize(
    ("duration", "hurry"), [("diagonal", "frames"), ("diagonal", "states"), ("full", "states")]
)
@pytest.mark.parametrize("speed", [0.25, 0.67, 2, 2.5, 3.5, 6])
@pytest.mark.parametrize("text", [TEXT, "Oh."])
def test_speed(voice, text, speed, duration, hurry):
    voice = voice.configured({"duration": duration, "hurry": hurry})
    speech = voice.say(text, speed=speed)
    assert speech.seconds * speed == pytest.approx(voice.say(text).seconds, rel=0.03)
    assert speech.timings.phones[-1].end == speech.seconds
    assert speech.samples.std() > 0.003


def test_fast_speech_keeps_frames_of_normal_speech_and_fewest_of_its_pauses(voice):
    (normal,), (fast,) = (voice.draft("The kettle was still warm.", speed=s) for s in (1, 2))
    assert {*fast.features["mgc"][:, 1]} <= {*normal.features["mgc"][:, 1]}
    pauses = np.array([context.pause for context in normal.utterance.contexts])
    kept = [fast.lengths[own].sum() / normal.lengths[own].sum() for own in (pauses, ~pauses)]
    assert kept[0] < 0.25 < 0.5 < kept[1]


def test_five_phones_in_30_ms(voice):
    assert voice.say("Oh no.", length=0.03).seconds == 0.03


@pytest.mark.parametrize("vocoder", ["mlsa", "world"])
def test_pitch_moves_by_semitones_with_either_vocoder(voice, vocoder):
    moved = voice.configured({"vocoder": vocoder}).say(TEXT, pitch=5)
    assert median_f0(moved) / median_f0(voice.say(TEXT)) == pytest.approx(2 ** (5 / 12), rel=0.02)


@pytest.mark.parametrize("text", ["", " ", "?!..."])
@pytest.mark.parametrize("controls", [{}, {"speed": 3}, {"length": 1}])
def test_nothing_to_say_is_empty_audio(voice, text, controls):
    assert len(voice.say(text, **controls).samples) == 0


@pytest.mark.parametrize(
    ("controls", "cause"),
    [
        ({"length": 0.03}, "at least"),
        ({"length": 1e300}, "limit"),
        ({"speed": 0}, "speed must be"),
        ({"speed": float("nan")}, "speed must be"),
        ({"speed": 1, "length": 1}, "not both"),
        ({"pitch": 1000}, "pitch must be"),
        ({"speaker": "ann"}, "one speaker"),
    ],
)
def test_impossible_controls_are_refused(voice, controls, cause):
    with pytest.raises(SonorantError, match=cause):
        voice.say(TEXT, **controls)


def test_label_times_are_followed_off_the_frame_grid(voice):
    labels = [span.text for span in voice.say("Oh no.").timings.labels]
    ends = [1_024_999, 2_525_001, 2_600_000, 4_000_000, 5_824_999]
    text = "".join(f"0 {end} {label}\r\n" for end, label in zip(ends, labels, strict=True))
    speech = voice.say_labels(text)
    # The third phone is too short for five states, so frames of it are dropped.
    assert [round(phone.end * 200) for phone in speech.timings.phones] == [20, 51, 52, 80, 116]
    np.testing.assert_array_equal(
        voice.say_labels("\n".join(labels)).samples, voice.say("Oh no.").samples
    )


def test_the_bundled_voice_is_small_and_carries_its_notice():
    assert locate(None).stat().st_size <= 6e6
    assert "Kokoro-82M" in sonorant.inspect()["licence"]


def test_a_stream_is_the_same_speech_a_sentence_at_a_time(voice):
    text = " ".join(SENTENCES[:10])
    whole, pieces = voice.say(text), list(voice.stream(text))
    assert len(pieces) == 10
    np.testing.assert_array_equal(np.concatenate([p.samples for p in pieces]), whole.samples)
    assert sonorant.Timings.joined([piece.timings for piece in pieces]) == whole.timings
    starts = [word.start for word in whole.timings.words]
    assert (starts, whole.timings.phones[-1].end) == (sorted(starts), whole.seconds)


@pytest.mark.parametrize("text", ["Oh.", "A.", "Shh!", "It."])
def test_a_very_short_utterance_neither_clips_nor_rings(voice, text):
    with_gv, without = (voice.configured({"generator": g}).say(text).samples for g in ("gv", "ml"))
    assert np.abs(with_gv).max() < min(0.9, 3 * np.abs(without).max())


def test_endless_input_is_spoken_in_bounded_pieces(voice):
    assert 20 < voice.say("ab" * 500).seconds < 200
    pieces = itertools.islice(voice.stream("and then " * 100_000), 3)
    assert all(1 < piece.seconds < 30 for piece in pieces)
    with pytest.raises(SonorantError, match="over the limit"):
        voice.say("a " * 9_000_000)
