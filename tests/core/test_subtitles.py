import json
import re

import pytest

from sonorant.speaking import cues, subtitle_text

TEXT = (
    "# On **May 4**\n\nDr. Lee paid $5.50 for 3 pears, and then he walked all the way to the old "
    'mill by the sea, where the miller lived with 12 cats. "Why?" she asked.'
)


def test_cues_show_the_text_as_written_at_the_times_of_its_words(voice):
    timings = voice.say(TEXT).timings
    found = list(cues(timings))
    assert " ".join(text for *_, text in found) == "On May 4 " + TEXT.partition("\n\n")[2]
    assert max(len(text) for *_, text in found) <= 84
    for start, end, text in found:
        inside = [word.text for word in timings.words if start <= word.start < end]
        assert inside == [word for word, _ in voice.frontend.pronounce(text)]
        assert start in [word.start for word in timings.words]
        assert end in [word.end for word in timings.words]


def test_what_ssml_spells_or_pronounces_is_shown_as_words(voice):
    text = (
        '<say-as interpret-as="characters">ab</say-as>. A <phoneme ph="tu">2</phoneme> &lt;b&gt;.'
    )
    shown = [text for *_, text in cues(voice.say(text, ssml=True).timings)]
    assert " ".join(shown) == "a b A 2 <b>."


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("srt", "1\n01:01:01,500 --> 01:01:02,000\n<\u2060i> --\u2060> & so\n\n"),
        ("vtt", "WEBVTT\n\n01:01:01.500 --> 01:01:02.000\n&lt;i&gt; --&gt; &amp; so\n\n"),
    ],
)
def test_a_cues_text_stays_text(format, expected):
    assert "".join(subtitle_text([(3661.5, 3661.9999, "<i> --> & so")], format)) == expected


@pytest.mark.parametrize("suffix", ["srt", "VTT"])
def test_the_suffix_chooses_the_format_and_say_reads_it_back(cli, voice, tmp_path, suffix):
    flags = "-v", "slt", "-o", tmp_path / "a.wav", "--timings"
    path = tmp_path / f"a.{suffix}"
    for _ in range(2):
        assert cli("say", "It is 5. Go.", *flags, path)[0] == 0
    assert cli("say", "-f", path, *flags, tmp_path / "a.json")[0] == 0
    again = json.loads((tmp_path / "a.json").read_text())
    assert [cue["text"] for cue in again["cues"]] == ["It is 5.", "Go."]
    start = re.findall(r"00:00:(\d\d[.,]\d+) -->", path.read_text())[1].replace(",", ".")
    assert float(start) == pytest.approx(
        voice.say("It is 5. Go.").timings.words[-1].start, abs=1e-3
    )
