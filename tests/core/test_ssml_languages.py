"""SSML's languages, its tokens, and voices of other sample rates."""

import attrs
import numpy as np
import pytest
import soxr

import sonorant
from sonorant import SonorantError, SonorantWarning, Voice
from sonorant.speaking import in_company, steps
from sonorant_serve.catalogue import Catalogue


@pytest.fixture(scope="module")
def german():
    return sonorant.load("kerstin")


def read(voice, text, **company):
    """Give the language and the words of each utterance."""
    takes = steps.read(in_company(voice, company), [text], ssml=True)
    said = ((t.voice.frontend.language, " ".join(t.phones.utterance.words).lower()) for t in takes)
    return [pair for pair in said if pair[1]]


CHANGED = [("en-US", "say"), ("de", "hund"), ("en-US", "now")]
KEPT, DROPPED = [("en-US", "say hund now")], [("en-US", "say now")]


@pytest.mark.parametrize(
    ("action", "with_german", "without"),
    [
        ("", CHANGED, KEPT),
        ('onlangfailure="changevoice"', CHANGED, KEPT),
        ('onlangfailure="ignorelang"', KEPT, KEPT),
        ('onlangfailure="ignoretext"', DROPPED, DROPPED),
    ],
)
@pytest.mark.parametrize("element", ["lang", "w"])
def test_a_language_failure_is_reported_and_its_action_is_inherited(
    voice, german, element, action, with_german, without
):
    text = f'<speak {action}>Say <{element} xml:lang="de-AT">Hund</{element}> now.</speak>'
    for company, expected in (({"her": german}, with_german), ({}, without)):
        with pytest.warns(SonorantWarning, match="language 'de-AT'") as warned:
            assert read(voice, text, **company) == expected
        assert len(warned) == 1


@pytest.mark.filterwarnings("error")
def test_no_failure_is_seen_where_each_text_has_a_voice_for_it(voice, german):
    assert read(voice, '<s xml:lang="en-GB">Go.</s>') == [("en-US", "go")]
    text = '<speak xml:lang="de" onlangfailure="ignoretext"> <voice name="her">Ja.</voice></speak>'
    assert read(voice, text, her=german) == [("de", "ja")]


@pytest.mark.filterwarnings("ignore:the voice cannot speak")
def test_a_named_voice_is_kept_and_an_inner_language_is_heard_in_ignored_text(voice, german):
    text = '<speak xml:lang="en"><voice name="her">Ja.</voice></speak>'
    assert read(voice, text, her=german) == [("de", "ja")]
    inner = '<say-as interpret-as="characters">ja</say-as> <lang xml:lang="en">yes</lang> nein'
    assert read(voice, f'<s xml:lang="de" onlangfailure="ignoretext">{inner}</s>') == [
        ("en-US", "yes")
    ]
    with pytest.raises(SonorantError, match="onlangfailure 'skip'"):
        read(voice, '<s onlangfailure="skip">Go.</s>')


@pytest.mark.filterwarnings("ignore:the voice cannot speak")
@pytest.mark.parametrize(
    ("asked", "chosen"),
    [("pt-PT", "pt"), ("pt", "pt"), ("pt_BR", "pt-br"), ("pt-BR-x-rio", "pt-br")],
)
def test_the_exact_tag_comes_first_and_then_the_plain_language(voice, german, asked, chosen):
    voices = {tag: german.configured({"frontend.language": tag}) for tag in ("pt-br", "pt")}
    assert Catalogue(voices).for_language(asked) == [chosen]
    for text in (f'<voice languages="{asked}">sim</voice>', f'<s xml:lang="{asked}">sim</s>'):
        assert read(voice, text, **voices) == [(chosen, "sim")]


def test_tokens_part_words_and_change_nothing_else(voice):
    text = "<w>cup</w><token>board</token>s <w>cup<mark name='a'/>board</w>, <w>go</w>."
    assert voice.say(text, ssml=True).pcm() == voice.say("cup board s cupboard, go.").pcm()


@pytest.fixture(scope="module", params=[(22_050, 110), (16_000, 112)], ids=["rate", "shift"])
def other(request, voice):
    rate, shift = request.param
    layout = attrs.evolve(voice.model.layout, rate=rate, shift=shift)
    return Voice(attrs.evolve(voice.model, layout=layout))


@pytest.mark.parametrize("chunk", [None, 0.2])
def test_a_voice_of_another_rate_or_shift_is_resampled_with_its_timings(voice, other, chunk):
    text = 'One. <voice name="other">Two <mark name="a"/>men.</voice> Three.'
    host = in_company(voice, {"other": other})
    chunks = list(host.stream(text, ssml=True, chunk=chunk))
    assert {(c.rate, len(c.samples) / len(c.f0)) for c in chunks} == {(16_000, 80)}
    speech, first, alone = host._joined(chunks), voice.say("One."), other.say("Two men.")
    # The rest of the pause between the sentences comes first.
    late = speech.timings.words[1].start - first.seconds - alone.timings.words[0].start
    assert 0 <= late < 0.2
    frames = other.model.layout.frames(late)
    padded = np.pad(alone.samples, (frames * other.model.layout.shift, 0))
    expected = soxr.resample(padded, other.rate, voice.rate)
    assert np.abs(speech.samples[len(first.samples) :][: len(expected)] - expected).max() < 1e-5
    words, phones = speech.timings.words, speech.timings.phones
    times = [first.seconds + late + t for w in alone.timings.words for t in (w.start, w.end)]
    assert [time for word in words[1:3] for time in (word.start, word.end)] == pytest.approx(times)
    assert speech.timings.marks[0].start == words[2].start
    assert [p.start for p in phones] + [speech.seconds] == [0] + [p.end for p in phones]
    middle = (words[2].start + words[2].end) / 2
    pitch = alone.f0[other.model.layout.frames(middle - first.seconds) - frames]
    assert speech.f0[voice.model.layout.frames(middle)] == pytest.approx(pitch, rel=0.03)


def test_a_duration_is_met_across_frames_of_two_lengths(voice, other):
    text = '<prosody duration="4s">One. <voice name="other">Two <break/> men.</voice></prosody>'
    words = in_company(voice, {"other": other}).say(text, ssml=True).timings.words
    assert words[-1].end - words[0].start == pytest.approx(4, abs=0.015)
