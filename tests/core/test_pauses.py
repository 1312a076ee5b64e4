import functools
import itertools

import numpy as np
import pytest

import sonorant
from sonorant import SonorantError
from sonorant.speaking import Continuation, Delivery

load = functools.cache(sonorant.load)
WORDS = {"kerstin": "Oma", "flemishguy": "Oma", "nsh": "Мама"}
VOICES = [voice["name"] for voice in sonorant.voices()]


def gaps(speech):
    return [round(b.start - a.end, 3) for a, b in itertools.pairwise(speech.timings.words)]


def quiet_runs(speech):
    """Give the seconds of each stretch that is 35 dB under the loudest, from the samples."""
    size = speech.rate // 200
    levels = speech.samples[: len(speech.samples) // size * size].reshape(-1, size).std(axis=1)
    runs = itertools.groupby(levels < levels.max() / 56)
    return [len(list(run)) / 200 for is_quiet, run in runs if is_quiet]


@pytest.mark.parametrize("name", VOICES)
def test_each_voice_pauses_longer_at_each_greater_break_and_at_both_ends(name):
    word = WORDS.get(name, "Mama")
    speech = load(name).say(f"{word}, {word}. {word}.\n\n{word}.")
    comma, stop, paragraph = gaps(speech)
    assert 0.05 < comma <= 0.35
    assert (stop, paragraph) == pytest.approx((0.5, 1.0), abs=0.006)
    assert sorted(quiet_runs(speech))[-2:] == pytest.approx([0.5, 1.0], abs=0.2)
    words = speech.timings.words
    assert min(words[0].start, speech.seconds - words[-1].end) > 0.099


@pytest.mark.parametrize("name", ["slt", "kerstin"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# Mama\nMama.", [1]),
        ("Mama.\n## Mama\nMama", [1, 1]),
        ("Mama.\n* * *\nMama.", [1]),
        ("Mama.\r\n\r\n\r\n---\r\n\r\nMama.", [1]),
        ("<h1>Mama</h1><p>Mama. Mama.</p>", [1, 0.5]),
        ("- Mama\n- Mama\n\nMama", [0.5, 1]),
        ("<ul><li>Mama</li>\n<li>Mama</li></ul>", [0.5]),
        ("Mama.\nMama.", [0.5]),
    ],
)
def test_the_layout_sets_the_pause(name, text, expected):
    for pieces in (text, list(text)):
        assert gaps(load(name).say(pieces)) == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("name", ["slt", "kerstin"])
def test_a_list_of_lines_and_a_quotations_tag_get_short_pauses(name):
    for text in ("milk\nsalt\nlemon", '"Mama?" lisa', "Anna\nLena\nNina"):
        assert all(0.04 < gap <= 0.35 for gap in gaps(load(name).say(text)))
    chores = "buy some milk today\ncall the old dentist\nwalk the small dog"
    assert [gap > 0.04 for gap in gaps(load(name).say(chores))] == [*[0, 0, 0, 1] * 2, 0, 0, 0]


def test_a_long_sentence_that_is_cut_at_a_comma_keeps_a_short_pause(voice):
    text = "We saw the moon and the sea and the ship and the man on the sand, and we left."
    assert len(list(voice.stream(text))) == 2
    assert max(gaps(voice.say(text))) == pytest.approx(0.25, abs=0.006)


@pytest.mark.parametrize("controls", [{}, {"speed": 2}, {"speed": 0.5}, {"length": 6}])
@pytest.mark.parametrize(("sentence", "paragraph"), [(0.1, 0.3), (1.5, 0.2), (0.8, None)])
def test_pauses_that_are_given_are_met_at_any_speed(voice, sentence, paragraph, controls):
    pauses = {"sentence_pause": sentence, "paragraph_pause": paragraph}
    speech = voice.say("Now. Me.\n\nNo.", **pauses, **controls)
    usual = max(2 * sentence, 1 / controls.get("speed", 1))
    expected = sentence, paragraph or (gaps(speech)[1] if "length" in controls else usual)
    assert gaps(speech) == pytest.approx(expected, abs=0.006)
    assert speech.seconds == pytest.approx(controls.get("length", speech.seconds), abs=1e-9)


def test_the_usual_pauses_follow_the_speed_and_a_length_is_still_exact(voice):
    text = "See me, then. Now.\n\nNo."
    for speed in (0.5, 3):
        *_, comma, stop, paragraph = gaps(voice.say(text, speed=speed))
        assert comma < stop < paragraph == pytest.approx(1 / speed, rel=0.35)
    assert voice.say(text, length=1.5).seconds == pytest.approx(1.5, abs=1e-9)
    with pytest.raises(SonorantError, match="too short"):
        voice.say(text, length=2, sentence_pause=3)


def test_ssml_has_sentences_and_paragraphs_and_its_breaks_add(voice):
    text = '<p><s>Now</s><s>Me</s></p>\n<p>No. <break time="2s"/>Knee.</p>'
    assert gaps(voice.say(text, ssml=True)) == pytest.approx([0.5, 1, 2.5], abs=0.006)


def test_blocks_and_a_text_in_several_calls_have_the_same_pauses():
    voice, texts = load("bdl"), ("Now.\n\n", "Me. ", "No.")
    whole = voice.say("".join(texts), paragraph_pause=2)
    blocks = list(voice.stream("".join(texts), paragraph_pause=2, chunk=0.2))
    assert voice._joined(blocks).timings == whole.timings
    assert sorted(quiet_runs(voice._joined(blocks)))[-1] == pytest.approx(2, abs=0.15)
    continuation = Continuation(voice, Delivery(paragraph_pause=2))
    parts = [block for text in texts for block in continuation.stream(text, False, 0.2)]
    np.testing.assert_array_equal(*(voice._joined(each).samples for each in (parts, blocks)))


@pytest.mark.parametrize("seconds", [-1, 61, float("nan")])
def test_a_pause_out_of_range_is_refused(voice, seconds):
    with pytest.raises(SonorantError, match="sentence pause must be from 0 to 60"):
        voice.say("Hi.", sentence_pause=seconds)
