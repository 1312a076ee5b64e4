"""Questions and commas in the bundled voices. F0 is measured on the samples."""

import functools

import numpy as np
import pytest

import sonorant

load = functools.cache(sonorant.load)


def semitones(name, text, word):
    """Give the pitch of a word's voiced frames, over the median of its sentence."""
    voice = load(name)
    speech, layout = voice.say(text), voice.model.layout
    track = voice.vocoder.analyze(speech.samples, {"f0_floor": 60, "f0_ceiling": 500})["lf0"][:, 0]
    span = speech.timings.words[word]
    own = track[layout.frames(span.start) : layout.frames(span.end)]
    return (own[~np.isnan(own)] - np.nanmedian(track)) * 12 / np.log(2)


@pytest.mark.parametrize(
    ("name", "closed", "open_"),
    [
        ("kerstin", "Kommst du heute mit Anna", "Wann kommst du mit Anna"),
        ("flemishguy", "Kom je morgen naar Anna", "Met wie ga je naar Anna"),
    ],
)
def test_a_question_for_yes_or_no_rises_and_another_does_not(name, closed, open_):
    question, statement = (np.median(semitones(name, closed + m, -1)[-10:]) for m in "?.")
    assert question > max(3, statement + 4)
    assert np.median(semitones(name, open_ + "?", -1)[-10:]) < question - 3


def test_a_russian_question_peaks_on_its_stress_and_then_falls():
    question, statement = (semitones("nsh", "Вы уже видели маму" + mark, -1) for mark in "?.")
    assert question.max() > max(5, statement.max() + 3)
    assert question[-5:].mean() < question.max() - 4
    assert semitones("nsh", "Где вы видели маму?", -1).max() < question.max() - 3


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("kerstin", "Ich sah Anna", "Dann ging ich"),
        ("flemishguy", "Ik zag Anna", "Toen ging ik"),
        ("nsh", "Я видел маму", "Она ушла"),
    ],
)
def test_a_comma_ends_higher_than_a_full_stop(name, first, second):
    comma, stop = (semitones(name, f"{first}{mark} {second}.", 2)[-8:] for mark in ",.")
    assert np.median(comma) > max(0, np.median(stop) + 1)
