import numpy as np
import pytest

from sonorant import SonorantError, SonorantWarning


@pytest.fixture
def say(voice):
    return lambda text, **controls: voice.say(text, ssml=True, **controls)


def words(speech):
    return " ".join(word.text.lower() for word in speech.timings.words)


def during(speech, index, values):
    word, each = speech.timings.words[index], len(values) / speech.seconds
    return values[round(word.start * each) : round(word.end * each)]


def test_it_is_read_only_when_asked_for(voice, say):
    text = 'One <sub alias="two">three</sub>.'
    assert (words(say(text)), words(voice.say(text))) == ("one two", "one three")


@pytest.mark.parametrize(
    "document",
    [
        "See the moon.",
        "\ufeff<?xml version='1.0' encoding='UTF-16'?>\n<speak>See\n\n the moon.</speak>",
        '<!DOCTYPE speak SYSTEM "absent.dtd"><speak>See <!-- not --> the m&#111;on.</speak>',
        '<s:speak xmlns:s="x"><s:voice>See <emphasis>the</emphasis></s:voice> moon.</s:speak>',
        '<speak><audio src="absent.wav">See<desc>not</desc></audio> <![CDATA[the]]> moon.</speak>',
        'See <mark name="a"/>the <prosody rate="100%">moon</prosody>.',
    ],
)
def test_other_markup_keeps_its_words_and_their_sound(voice, say, document):
    expected = voice.say("See the moon.").pcm()
    assert say(document).pcm() == say(iter(document)).pcm() == expected


@pytest.mark.parametrize(
    ("attributes", "seconds"),
    [('time="80ms"', 0.08), ('time="2.5s"', 2.5), ('strength="strong"', 0.6), ('time="0s"', 0)],
)
def test_a_break_lasts_as_long_as_it_asks(say, attributes, seconds):
    first, second = say(f"Moon<break {attributes}/>light").timings.words
    assert second.start - first.end == pytest.approx(seconds, abs=0.006)


def test_a_break_alone_is_silence(say):
    speech = say('<break time="1s"/>')
    assert (speech.seconds, speech.samples.any()) == (1, False)


@pytest.mark.parametrize(("rate", "factor"), [("50%", 2), ("200%", 0.5), ("x-slow", 2)])
def test_rate_changes_its_own_words(say, rate, factor):
    plain, changed = (
        [word.end - word.start for word in say(text).timings.words]
        for text in (
            "Nine men are running",
            f'Nine men are <prosody rate="{rate}">running</prosody>',
        )
    )
    assert changed[0] == pytest.approx(plain[0], abs=0.02)
    assert changed[3] == pytest.approx(factor * plain[3], rel=0.25)


@pytest.mark.parametrize(
    ("opening", "ratio"),
    [('pitch="+12st"', 2), ('pitch="-20%"', 0.8), ('pitch="+50%"><prosody pitch="+100%"', 3)],
)
def test_pitch_changes_its_own_words(say, opening, ratio):
    closing = "</prosody>" * opening.count("pitch")
    plain, changed = say("Nine men"), say(f"Nine <prosody {opening}>men{closing}")
    np.testing.assert_allclose(during(changed, 0, changed.f0), during(plain, 0, plain.f0))
    expected = ratio * during(plain, 1, plain.f0)
    np.testing.assert_allclose(during(changed, 1, changed.f0), expected, rtol=1e-5)


def test_pitch_in_hertz_sets_the_mean(say):
    f0 = say('<prosody pitch="120Hz">Nine men</prosody>').f0
    assert np.exp(np.log(f0[f0 > 0]).mean()) == pytest.approx(120, rel=0.01)


@pytest.mark.parametrize(("volume", "gain"), [("-6dB", 0.501), ("silent", 0), ("default", 1)])
def test_volume_changes_its_own_words(say, volume, gain):
    plain, changed = say("Nine men"), say(f'Nine <prosody volume="{volume}">men</prosody>')
    for index, expected in enumerate((1, gain)):
        before, after = (during(s, index, s.samples)[80:-80] for s in (plain, changed))
        np.testing.assert_allclose(after, expected * before, atol=1e-3)


@pytest.mark.parametrize(
    ("attributes", "text", "expected"),
    [
        ('"characters"', "cat5", "c a t five"),
        ('"cardinal"', "1984", "one thousand nine hundred eighty four"),
        ('"ordinal"', "22", "twenty second"),
        ('"digits"', "120", "one two zero"),
        ('"telephone"', "555-01", "five five five zero one"),
        ('"date" format="dmy"', "2/3/1999", "march second nineteen ninety nine"),
        ('"date" format="mdy"', "2/3/1999", "february third nineteen ninety nine"),
        ('"unheard-of"', "as is", "as is"),
    ],
)
def test_say_as(say, attributes, text, expected):
    assert words(say(f"<say-as interpret-as={attributes}>{text}</say-as>")) == expected


@pytest.mark.parametrize("given", ['ph="təˈmɑːtoʊ"', 'alphabet="x-arpabet" ph="T AH0 M AA1 T OW0"'])
def test_phoneme_changes_that_one_word(say, given):
    speech = say(f"<phoneme {given}>Tomato</phoneme> or tomato")
    phones = [phone.text for phone in speech.timings.phones]
    assert (words(speech), phones.count("aa"), phones.count("ey")) == ("tomato or tomato", 1, 1)
    assert phones.index("aa") < phones.index("ey")


def test_marks_have_the_times_of_their_places(say):
    speech = say('<mark name="a"/>Pay $21 <mark name="&lt;b"/>now. Go<mark name="c"/>.')
    spoken = speech.timings.words
    assert [(mark.text, mark.start) for mark in speech.timings.marks] == [
        ("a", spoken[0].start), ("<b", spoken[-2].start), ("c", spoken[-1].end),
    ]  # fmt: skip


def test_p_and_s_end_sentences(voice):
    chunks = voice.stream("<p><s>one two</s><s>three</s></p><p>four</p>", ssml=True)
    assert [words(chunk) for chunk in chunks] == ["one two", "three", "four"]


def test_what_is_not_used_is_named(say):
    with pytest.warns(SonorantWarning, match="contour"):
        assert words(say('<prosody contour="(0%,+20Hz)">Go</prosody>')) == "go"


REFUSED = {
    "line 2: mismatched tag": "<speak>\n<s>Go</speak>",
    "entities and other declarations": '<!DOCTYPE s [<!ENTITY a "b">]><speak>&a;</speak>',
    "line 1: entities": '<!DOCTYPE s SYSTEM "absent.dtd"><speak>&a;</speak>',
    "nested over 200": "<a>" * 300,
    "over 100,000 characters": f"<!-- {'x' * 500_000} -->",
    "from 0 to 60 s": '<break time="61s"/>',
    "rate must be like": '<prosody rate="brisk">Go</prosody>',
    "needs the attribute alias": "<sub>Go</sub>",
    "alphabet": '<phoneme alphabet="x-sampa" ph="g">Go</phoneme>',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_faults_are_named(say, cause):
    with pytest.raises(SonorantError, match=cause):
        say(REFUSED[cause])
