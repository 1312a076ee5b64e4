"""What a listener should hear in the default voice, measured in its F0 and its durations."""

import itertools

import numpy as np
import pytest

import sonorant
from sonorant.context import Context
from sonorant.speaking.rises import with_rises


@pytest.fixture(scope="module", params=[None, "heron", "slt-mlp", "bdl"])
def speaker(request):
    return sonorant.load(request.param)


def word(speech, text):
    return next(span for span in speech.timings.words if span.text == text)


def seconds(speech, text):
    return (span := word(speech, text)).end - span.start


def hertz(speech, text):
    span = word(speech, text)
    own = speech.f0[round(200 * span.start) : round(200 * span.end)]
    return own[own > 0]


def tune(speech, text):
    """The voiced frames of a word, in semitones over the median of the sentence."""
    return 12 * np.log2(hertz(speech, text) / np.median(speech.f0[speech.f0 > 0]))


def ending(speech, text):
    return tune(speech, text)[-8:].mean()


@pytest.mark.parametrize(
    "text", ["Are you going home", "Did the train leave early", "You saw the moon", "Is it safe"]
)
def test_a_yes_or_no_question_rises_and_a_statement_does_not(speaker, text):
    last = text.split()[-1]
    asked, told = (speaker.say(text + mark) for mark in "?.")
    assert ending(asked, last) > max(2, ending(told, last) + 4)
    assert ending(asked, last) > tune(asked, last)[:8].mean() + 1.5
    assert ending(told, last) < 1


def test_a_question_that_starts_with_a_wh_word_does_not_rise(speaker):
    assert ending(speaker.say("Where are you going now?"), "now") < 1


def test_a_comma_is_a_pause_after_a_longer_word(speaker):
    marked, plain = (
        speaker.say(f"When we came home{mark} nobody was there.") for mark in (",", "")
    )
    assert word(marked, "nobody").start - word(marked, "home").end > 0.08
    assert word(plain, "nobody").start == word(plain, "home").end
    assert seconds(marked, "home") > 1.15 * seconds(plain, "home")


def test_a_list_keeps_its_items_apart_and_falls_only_at_the_end(speaker):
    speech = speaker.say("We need lemons, melons, onions, and almonds.")
    words = speech.timings.words
    gaps = [after.start - before.end for before, after in itertools.pairwise(words)]
    assert [gap > 0.08 for gap in gaps] == [False, False, True, True, True, False]
    for item in ("lemons", "melons", "onions"):
        assert ending(speech, item) > ending(speech, "almonds") + 1


def test_emphasis_is_longer_and_higher(speaker):
    plain, marked = (
        speaker.say(f"We saw {middle} men on the road.", ssml=True)
        for middle in ("nine", "<emphasis>nine</emphasis>")
    )
    assert seconds(marked, "nine") > 1.1 * seconds(plain, "nine")
    assert 12 * np.log2(hertz(marked, "nine").max() / hertz(plain, "nine").max()) > 1


def test_a_rise_is_a_floor_that_leaves_a_higher_one_alone():
    contexts = Context("a", "a"), Context("b", "b", rise=6), Context("c", "c", rise=6)
    lengths, flat = np.array([30, 5, 6]), np.full((41, 1), 5.0)
    flat[33] = np.nan
    raised = with_rises(flat, contexts, lengths)
    np.testing.assert_array_equal(raised[:31], flat[:31])
    assert np.isnan(raised[33, 0]) and raised[-1, 0] == pytest.approx(5 + np.log(2) / 2)
    flat[30:, 0] += np.linspace(0, 1, 11)
    np.testing.assert_array_equal(with_rises(flat, contexts, lengths), flat)


def test_a_fall_keeps_its_accent_and_loses_a_last_squeak():
    semitones = np.array([0.0, 3, 5, 4, 1, -2, -4, -3.5, 6, 7])
    log_f0 = semitones[:, None] * np.log(2) / 12
    held = with_rises(log_f0, [Context("a", "a", rise=-1)], np.array([10]))
    np.testing.assert_allclose(held[:, 0] * 12 / np.log(2), [*semitones[:8], -3, -3])
