import numpy as np
import pytest
import soundfile

from sonorant import SonorantError
from sonorant.audio.reading import read_audio
from sonorant.corpus.readers import read_corpus


def tone(path, rate=16_000, seconds=0.3, gains=(1,), **format):
    path.parent.mkdir(parents=True, exist_ok=True)
    wave = 0.3 * np.sin(2 * np.pi * 440 * np.arange(int(rate * seconds)) / rate)
    soundfile.write(path, np.outer(wave, gains), rate, **format)


def texts(*folders):
    return {recording.name: recording.text for recording in read_corpus(folders).recordings}


def test_festvox(tmp_path):
    tone(tmp_path / "wav/a.flac")
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/txt.done.data").write_text('( a "Say \\"hi\\" (now)." )\r\n\r\n', "utf-16")
    assert texts(tmp_path) == {"a": 'Say "hi" (now).'}


@pytest.mark.parametrize(
    "rows",
    [
        'a|"Hi, 2.|"Hi, two.\nb|Bye.\n',
        'a.wav\t"Hi, two.\nwavs/B.WAV\tBye.\n',
        'file,text\r\na,"""Hi, two."\r\n,\r\nb,Bye.\r\n',
    ],
)
def test_ljspeech(tmp_path, rows):
    tone(tmp_path / "wavs/a.wav")
    tone(tmp_path / "wavs/b.WAV")
    (tmp_path / "metadata.csv").write_text(rows, "utf-8-sig")
    assert texts(tmp_path) == {"a": '"Hi, two.', "b": "Bye."}


def test_text_beside_audio_in_a_folder_for_each_speaker(tmp_path):
    tone(tmp_path / "ann/take é.ogg")
    (tmp_path / "ann/take é.txt").write_text("Café.", "utf-8")
    tone(tmp_path / "bob/take.wav")
    (tmp_path / "bob/take.lab").write_text("Two.\n")
    expected = {"ann/take é": "Café.", "bob/take": "Two."}
    assert texts(tmp_path) == texts(tmp_path / "bob", tmp_path / "ann") == expected


def test_unusable_files_are_named_and_the_rest_are_kept(tmp_path):
    for name, seconds in (("good", 0.3), ("untold", 0.3), ("long", 61)):
        tone(tmp_path / f"{name}.wav", seconds=seconds)
    (tmp_path / "empty.wav").touch()
    for name in ("good", "unheard", "empty", "long"):
        (tmp_path / f"{name}.txt").write_text("Words.")
    corpus = read_corpus(tmp_path)
    assert [recording.name for recording in corpus.recordings] == ["good"]
    report = "\n".join(corpus.left_out)
    for line in ("untold.wav: it has no text", "unheard.txt: it has no audio",
                 "empty.wav: the audio cannot be read", "long.wav: it lasts 61 s"):  # fmt: skip
        assert line in report


def test_an_empty_or_missing_corpus(tmp_path):
    with pytest.raises(SonorantError, match="there are no recordings"):
        read_corpus(tmp_path)
    with pytest.raises(SonorantError, match="absent: no such folder"):
        read_corpus(tmp_path / "absent")


@pytest.mark.parametrize(
    ("rate", "gains", "subtype"),
    [(8000, [1], "PCM_16"), (44_100, [1, 1], "PCM_24"), (96_000, [1, -1], "FLOAT")],
)
def test_any_rate_and_channels_give_the_same_tone(tmp_path, rate, gains, subtype):
    tone(tmp_path / "a.wav", rate, gains=gains, subtype=subtype)
    samples = read_audio(tmp_path / "a.wav", 16_000)
    expected = 0.3 * np.sin(2 * np.pi * 440 * np.arange(4800) / 16_000)
    np.testing.assert_allclose(samples[200:-200], expected[200:-200], atol=1e-3)
