import io
import os
import sys

import av
import numpy as np
import pytest
import soundfile

from sonorant import SonorantError, Speech
from sonorant.audio.encoding import Encoder, format_of
from support import snr

TEXT = "See the moon. It is far."
SAY = "say", "-v", "slt", TEXT
AAC_DELAY = 1024


def read_aac(data):
    with av.open(io.BytesIO(data), format="aac") as file:
        return np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])


def test_aac_from_the_command_and_from_python(cli, voice, tmp_path):
    speech = voice.say(TEXT)
    assert cli(*SAY, "-o", tmp_path / "a.aac")[0] == 0
    assert cli(*SAY, "-o", tmp_path / "b.wav", "--format", "aac")[0] == 0
    speech.save(tmp_path / "c.aac")
    for data in (speech.encode("aac"), *(path.read_bytes() for path in tmp_path.iterdir())):
        assert snr(speech.samples, read_aac(data)[AAC_DELAY:][: len(speech.samples)]) > 15


def test_aac_is_given_out_as_it_is_made(voice):
    speech = voice.say(TEXT)
    early = read_aac(Encoder("aac", voice.rate).add(speech.samples))
    assert len(early) > len(speech.samples) - 4 * AAC_DELAY


def test_aac_without_its_extra_gives_the_command(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "av", None)
    status, _, errors = cli(*SAY, "-o", tmp_path / "a.aac")
    assert (status, "pip install '.[media]'" in errors, os.listdir(tmp_path)) == (1, True, [])


@pytest.mark.parametrize("law", ["ulaw", "alaw"])
@pytest.mark.parametrize("rate", [None, 16_000])
def test_telephone_formats(cli, voice, tmp_path, law, rate):
    path, flags = tmp_path / f"a.{law}", ["--rate", rate] if rate else []
    assert cli(*SAY, "-o", path, *flags)[0] == 0
    rate = rate or 8000
    samples, _ = soundfile.read(path, format="RAW", subtype=law, samplerate=rate, channels=1)
    expected = np.frombuffer(voice.say(TEXT).encode("raw", rate), "<i2") / 32767
    assert snr(expected, samples) > 30


@pytest.mark.parametrize("name", ["a.xyz", "a.m4a", "a.wav.bak", "take.2"])
def test_an_unknown_suffix_needs_a_format(cli, voice, tmp_path, name):
    path, speech = tmp_path / name, voice.say(TEXT)
    status, _, errors = cli(*SAY, "-o", path)
    assert (status, "the formats are wav, " in errors, path.exists()) == (1, True, False)
    with pytest.raises(SonorantError, match="the formats are"):
        speech.save(path)
    assert cli(*SAY, "-o", path, "--format", "wav")[0] == 0
    assert path.read_bytes() == speech.encode()
    speech.save(path, format="raw")
    assert path.read_bytes() == speech.pcm()


def test_a_device_or_a_name_with_no_suffix_gets_wav(tmp_path):
    os.mkfifo(pipe := tmp_path / "speech.fifo")
    assert {format_of(path) for path in (pipe, "/dev/null", "/dev/stdout", "v1.2/out")} == {"wav"}


@pytest.mark.parametrize("format", ["aac", "ulaw", "alaw"])
def test_empty_speech_is_no_bytes_in_a_format_with_no_header(format):
    assert Speech(np.zeros(0, np.float32), 16_000).encode(format) == b""


def test_empty_speech_has_no_textgrid(voice, tmp_path):
    with pytest.raises(SonorantError, match="no timed phones"):
        voice.say("...").timings.save_textgrid(tmp_path / "a.TextGrid")
