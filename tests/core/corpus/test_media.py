"""What phones and browsers save."""

import sys
import types

import av
import numpy as np
import pytest
import soundfile

from sonorant import SonorantError
from sonorant.audio import media
from sonorant.audio.reading import describe, probe, read_audio
from sonorant.corpus.readers import read_corpus

FORMATS = {
    "a.m4a": ("ipod", "aac", "M4A AAC"),
    "a.aac": ("adts", "aac", "AAC AAC"),
    "a.webm": ("webm", "libopus", "WebM OPUS"),
    "a.wav": ("webm", "libopus", "WebM OPUS"),
}


def save(path, seconds=1.0, rate=48_000, swell=False, **options):
    """A stereo tone. WebM goes through a pipe, as a browser's does, and so states no length."""
    form, codec, _ = FORMATS[path.name]
    wave = 0.3 * np.sin(2 * np.pi * 440 * np.arange(int(seconds * rate)) / rate)
    wave *= np.linspace(0 if swell else 1, 1, len(wave))
    with path.open("wb") as file:
        outlet = types.SimpleNamespace(write=file.write) if form == "webm" else str(path)
        with av.open(outlet, "w", form, container_options=options) as container:
            stream = container.add_stream(codec, rate, layout="stereo")
            frame = av.AudioFrame.from_ndarray(np.float32([wave, wave]), "fltp", "stereo")
            frame.sample_rate, frame.pts = rate, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
    path.with_suffix(".txt").write_text("Hello.")
    return path


@pytest.mark.parametrize("name", FORMATS)
def test_the_tone_comes_back(tmp_path, name):
    path = save(tmp_path / name)
    if "webm" in name:
        with av.open(str(path)) as container:
            assert container.duration is None
    (recording,) = read_corpus(tmp_path).recordings
    assert (recording.rate, recording.seconds) == (48_000, pytest.approx(1, abs=0.05))
    samples = read_audio(path, 16_000)[4000:12_000]
    assert np.abs(np.fft.rfft(samples)).argmax() == 220
    assert samples.std() == pytest.approx(0.3 / np.sqrt(2), rel=0.05)
    assert describe(path)[0] == f"{FORMATS[name][2]}, 48000 Hz, 2 ch"


@pytest.mark.parametrize("name", FORMATS)
def test_without_the_extra_the_format_is_named(tmp_path, monkeypatch, name):
    save(tmp_path / name)
    monkeypatch.setitem(sys.modules, "av", None)
    kind = FORMATS[name][2].split()[0]
    with pytest.raises(SonorantError, match=rf"{kind} audio needs .*pip install '\.\[media\]'"):
        read_corpus(tmp_path)


def test_a_long_webm_is_sent_to_split(tmp_path):
    with pytest.raises(SonorantError, match="limit of 60 s: `sonorant split`"):
        probe(save(tmp_path / "a.webm", 61, 8000))


@pytest.mark.parametrize("options", [{}, {"movflags": "faststart"}])
def test_half_an_m4a_is_refused(tmp_path, options):
    path = save(tmp_path / "a.m4a", 3, **options)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(SonorantError, match="truncated"):
        probe(path)


def test_a_pointer_to_audio_says_how_to_fetch_it(tmp_path):
    (tmp_path / "a.wav").write_text("version https://git-lfs.github.com/spec/v1\nsize 9\n")
    with pytest.raises(SonorantError, match="git lfs pull"):
        probe(tmp_path / "a.wav")


@pytest.mark.parametrize("name", ["a.m4a", "a.aac", "a.webm", "b.flac", "b.mp3", "b.ogg"])
def test_a_span_is_that_part_of_the_whole(tmp_path, monkeypatch, name):
    rate, path = 16_000, tmp_path / name
    if name in FORMATS:
        save(path, 8, rate, swell=True)
    else:
        soundfile.write(path, np.sin(np.arange(8 * rate) / 5) * np.linspace(0, 0.5, 8 * rate), rate)
    rate = probe(path)[0]
    expected = read_audio(path, rate)[round(6.25 * rate) : 7 * rate]
    decoded, within = [], media._within

    def counted(blocks, *arguments):
        return within((decoded.append(len(block)) or block for block in blocks), *arguments)

    monkeypatch.setattr(media, "_within", counted)
    samples = read_audio(path, rate, (6.25, 7))
    assert (sum(decoded) < 4 * rate) == (name != "a.aac")
    assert probe(path, (6.25, 7)) == (rate, 0.75)
    # WebM has times to a millisecond only, so the tone's phase may differ.
    assert samples.std() == pytest.approx(expected.std(), rel=0.005)
    if name != "a.webm":
        np.testing.assert_allclose(samples, expected, atol=2e-3)
