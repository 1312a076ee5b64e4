import html

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant.speaking import steps
from sonorant_hmm.parts import read_states, write_states
from sonorant_serve.catalogue import Catalogue, Variant
from support import ROOT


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
        '<s:speak xmlns:s="x">See <s:emphasis level="none">the</s:emphasis> moon.</s:speak>',
        '<speak><audio src="absent.wav">See<desc>not</desc></audio> <![CDATA[the]]> moon.</speak>',
        "<!-- a note --> <!-- and <speak> -->See the moon.",
        "<!-- a note --><!DOCTYPE speak><speak>See the moon.</speak>",
        '<prosody rate="0%" pitch="0%" volume="0%">See the moon.</prosody>',
        '<voice name="slt">See</voice> the moon.',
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
            "Nine men are running home",
            f'Nine men are <prosody rate="{rate}">running</prosody> home',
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
        ('"date" format="yyyymmdd"', "19841102", "november second nineteen eighty four"),
        ('"characters"', "M5V 2L7", "m five v two l seven"),
        ('"characters"', "a_b/c@d", "a underscore b slash c at d"),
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


SPLIT_PRONE = [
    "It raised $7 billion by 6 am on May 2.", "Add 3 1/2 cups, or 250 ml.",
    "Dr. Lee's 4x4 won't go.", "Call 555-0134 at 10:45 pm. It is -3°C.",
]  # fmt: skip
CUES = ['<mark name="m"/>', '<prosody pitch="+1st"></prosody>', "<emphasis></emphasis>"]


@given(st.sampled_from(SPLIT_PRONE), st.data())
def test_marks_styles_and_layout_never_change_the_words(voice, text, data):
    pieces = [
        data.draw(st.sampled_from([" ", "  ", "\n\t  ", "\r\n\r\n"])) if c == " " else c
        for c in text
    ]
    for place in data.draw(st.lists(st.integers(0, len(text) - 1), max_size=8)):
        pieces[place] = data.draw(st.sampled_from(CUES)) + pieces[place]
    takes = list(steps.read(voice, ["".join(pieces)], ssml=True))
    assert [t.phones.utterance for t in takes if len(t.phones)] == [
        *voice.frontend.utterances(text)
    ]
    assert sum(len(take.directed.marks) for take in takes) == "".join(pieces).count("<mark")


def test_a_mark_before_every_word_keeps_to_its_word(say):
    text = "Pay $5 million by 9 am or 1 1/2 days later"
    speech = say(" ".join(f'<mark name="{word}"/>{word}' for word in text.split()))
    starts = {word.start: word.text for word in speech.timings.words}
    found = {mark.text: starts[mark.start] for mark in speech.timings.marks}
    assert words(speech).startswith("pay five million dollars by nine a m or")
    assert [found[word] for word in ("by", "9", "or", "later")] == ["by", "nine", "or", "later"]


@pytest.mark.parametrize(
    ("ph", "suffix", "ending"),
    [
        ("ˈnaɪki", "s", "iy z"),
        ("ˈnaɪki", "'s", "iy z"),
        ("naɪk", "’s", "k s"),
        ("naɪk", "ness", "n ax s"),
    ],
)
def test_a_suffix_joins_a_word_whose_phones_are_given(say, ph, suffix, ending):
    document = f'<phoneme ph="{ph}">Nike</phoneme>{suffix} won'
    for speech in (say(document), say(iter(document))):
        assert [word.text for word in speech.timings.words] == [f"Nike{suffix}", "won"]
        assert f"{ending} w ah n" in " ".join(phone.text for phone in speech.timings.phones)


def test_no_made_up_word_reaches_the_timings(say):
    assert words(say('<phoneme ph="naɪk">Nike</phoneme><break time="0s"/>\'s won')) == "nike's won"


def test_escaped_text_is_text(say):
    assert {"title", "b"} < set(words(say(html.escape("Use the <title> tag, or <b>."))).split())


def level(samples):
    return 20 * np.log10(samples.std())


@pytest.mark.parametrize("name", ["slt", "slt-mlp"])
@pytest.mark.parametrize("text", ["Nine men are running.", "Ah, turn off all the lights, John."])
def test_six_decibels_more_are_heard_and_do_not_clip(name, text):
    voice = sonorant.load(name, {"loudness": -19})
    plain, loud = (
        voice.say(f'<prosody volume="{v}">{text}</prosody>', ssml=True) for v in ("+0dB", "+6dB")
    )
    assert level(loud.samples) - level(plain.samples) == pytest.approx(6, abs=0.5)
    assert np.abs(loud.samples).max() < 1 < 2 * np.abs(plain.samples).max()
    assert np.corrcoef(loud.samples, plain.samples)[0, 1] > 0.93


@pytest.mark.parametrize(
    "setting",
    [
        'rate="1%"',
        'rate="5000%"',
        'pitch="+90st"',
        'volume="+30dB"',
        'range="+900%"',
        'duration="1ms"',
    ],
)
def test_a_value_that_is_held_gives_a_warning(say, setting):
    name = setting.partition("=")[0]
    message = "the volume is held down" if name == "volume" else f"SSML's {name} is held"
    with pytest.warns(SonorantWarning, match=message):
        assert np.abs(say(f"<prosody {setting}>Go on</prosody>").samples).max() <= 1


def test_emphasis_is_longer_higher_and_louder_by_its_level(say):
    def measures(name):
        speech = say(f'We saw <emphasis level="{name}">nine</emphasis> men')
        samples = during(speech, 2, speech.samples)
        return len(samples), np.median(during(speech, 2, speech.f0)), level(samples)

    rows = [measures(name) for name in ("reduced", "none", "moderate", "strong")]
    assert (np.diff(rows, axis=0) > 0).all()


def test_range_scales_the_pitch_about_its_mean(say):
    plain, wide, hertz = (
        say(f'<prosody range="{value}">Are nine men running? </prosody>').f0
        for value in ("default", "+100%", "30Hz")
    )
    plain, wide = np.log(plain[plain > 0]), np.log(wide[wide > 0])
    np.testing.assert_allclose(wide - plain.mean(), 2 * (plain - plain.mean()), atol=1e-4)
    assert np.ptp(np.percentile(hertz[hertz > 0], [5, 95])) == pytest.approx(30, rel=0.1)


def test_a_contour_sets_the_pitch_through_two_sentences(say):
    contour = "(0%,100Hz) (50%,200Hz) (100%, 100Hz) (120%,900Hz)"
    speech = say(f'No, <prosody contour="{contour}" pitch="low">nine men. Nine more</prosody> men')
    start, end = speech.timings.words[1].start, speech.timings.words[4].end
    shares = ((np.arange(len(speech.f0)) + 0.5) * 0.005 - start) / (end - start)
    own = (speech.f0 > 0) & (shares > 0) & (shares < 1)
    expected = 100 * 2 ** (1 - np.abs(2 * shares[own] - 1))
    np.testing.assert_allclose(speech.f0[own], expected, rtol=0.01)
    assert np.median(during(speech, 5, speech.f0)) > 130


@pytest.mark.parametrize("seconds", [0.9, 5])
@pytest.mark.parametrize(
    "text",
    [
        "nine men",
        "nine men. Are they running",
        'nine <break time="500ms"/> <prosody rate="50%">men</prosody>',
        'nine <prosody duration="400ms">more</prosody> men',
    ],
)
def test_a_duration_is_met(say, text, seconds):
    speech = say(f'We saw <prosody duration="{seconds}s" rate="slow">{text}</prosody> today')
    spoken = speech.timings.words
    assert spoken[-2].end - spoken[2].start == pytest.approx(seconds, abs=0.011)
    assert spoken[0].end - spoken[0].start < 0.3
    if "more" in text:
        assert spoken[3].end - spoken[3].start == pytest.approx(0.4, abs=0.006)


def test_voice_names_a_bundled_voice(voice):
    chunks = list(voice.stream('One. <voice name="absent slt-mlp">Two.</voice> Three.', ssml=True))
    expected = voice.say("One."), sonorant.load("slt-mlp").say("Two."), voice.say("Three.")
    # A sentence that follows another starts with the rest of the pause between them.
    assert all(c.pcm().endswith(s.pcm()) for c, s in zip(chunks, expected, strict=True))
    assert chunks[2].timings.phones[0].start == pytest.approx(chunks[0].seconds + chunks[1].seconds)


def test_voice_picks_a_speaker_by_name():
    space = sonorant.load(ROOT / "tests/stored/format-1-favoice.voice")
    named = space.say('<voice name="speaker1">See me.</voice>', ssml=True)
    assert (
        named.pcm() == space.say("See me.", speaker="speaker1").pcm() != space.say("See me.").pcm()
    )


def test_voice_picks_by_gender_among_those_that_are_served(voice):
    states = read_states(voice.model)
    tied, windows = states["lf0"]
    states["lf0"] = attrs.evolve(tied, means=tied.means - [[0.5], [0], [0]]), windows
    low = sonorant.Voice(voice.model.with_parts(write_states(states)))
    served = Catalogue({"her": voice, "him": low}).voice(Variant("her"))
    for choice, expected in (('gender="male"', low), ('gender="female" xml:lang="en-GB"', voice)):
        assert (
            served.say(f"<voice {choice}>Go.</voice>", ssml=True).pcm() == expected.say("Go.").pcm()
        )
    for choice in ('name="slt-mlp"', 'languages="de"', 'age="7"'):
        with pytest.warns(SonorantWarning, match="and there is none"):
            speech = served.say(f"Go <voice {choice}>on.</voice>", ssml=True)
        assert speech.pcm() == voice.say("Go on.").pcm()


REFUSED = {
    "line 2: mismatched tag": "<speak>\n<s>Go</speak>",
    "entities and other declarations": '<!DOCTYPE s [<!ENTITY a "b">]><speak>&a;</speak>',
    "line 1: entities": '<!DOCTYPE s SYSTEM "absent.dtd"><speak>&a;</speak>',
    "nested over 200": "<a>" * 300,
    "over 100,000 characters": f"<!-- {'x' * 500_000} -->",
    "from 0 to 60 s": '<break time="61s"/>',
    "rate must be like": '<prosody rate="brisk">Go</prosody>',
    "contour must be like": '<prosody contour="up">Go</prosody>',
    "unknown level": '<emphasis level="loud">Go</emphasis>',
    "needs the attribute alias": "<sub>Go</sub>",
    "alphabet": '<phoneme alphabet="x-sampa" ph="g">Go</phoneme>',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_faults_are_named(say, cause):
    with pytest.raises(SonorantError, match=cause):
        say(REFUSED[cause])
