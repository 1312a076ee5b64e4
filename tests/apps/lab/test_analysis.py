"""`analyse`, against SPTK and Praat, and back through `vocode`."""

import json
import subprocess

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant import SonorantError
from sonorant.maths import log_amplitude
from sonorant_lab.stream_files import FORMATS
from support import peer, snr


@pytest.fixture(scope="module")
def streams(two_takes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("streams")
    for format in ("npz", "sptk", "praat"):
        sonorant.analyse(two_takes / "take00.wav", folder / format, voice="slt", format=format)
    return folder


@pytest.mark.parametrize("format", ["npz", "sptk", "praat"])
def test_each_format_is_spoken_as_the_recording_is(format, streams, two_takes, tmp_path, cli):
    assert cli("vocode", streams / format, "-v", "slt", "-o", tmp_path / "out")[0] == 0
    sonorant.resynthesize(two_takes / "take00.wav", tmp_path / "direct.wav", voice="slt")
    ours, direct = (soundfile.read(tmp_path / n)[0] for n in ("out/take00.wav", "direct.wav"))
    assert ours.std() == pytest.approx(direct.std(), rel=0.25)
    assert snr(direct, ours[: len(direct)] * direct.std() / ours.std()) > 25


def test_sptk_reads_the_same_spectrum_and_pitch(streams):
    def run(name, *command):
        with (streams / "sptk" / name).open("rb") as file:
            return np.frombuffer(
                subprocess.check_output([peer("sptk"), *command], stdin=file), "f4"
            )

    ours, layout = np.load(streams / "npz/take00.npz"), (streams / "sptk/layout.json").read_text()
    alpha = json.loads(layout)["streams"][0]["alpha"]
    theirs = run("take00.mgc", "mgc2sp", "-m", "39", "-a", str(alpha), "-l", "512", "-o", "1")
    expected = log_amplitude(ours["mgc"].astype(float), alpha, 257)
    np.testing.assert_allclose(theirs.reshape(-1, 257), expected, atol=0.02)
    hertz = run("take00.lf0", "sopr", "-magic", "-1e+10", "-EXP", "-MAGIC", "0")
    np.testing.assert_allclose(hertz, np.nan_to_num(np.exp(ours["lf0"][:, 0])), rtol=1e-5)


def test_praat_reads_them_and_its_edits_come_back(streams, two_takes, tmp_path):
    praat = pytest.importorskip("parselmouth")
    sonorant.analyse(two_takes / "take00.wav", tmp_path, voice="slt", format="praat")
    ours, path = np.load(streams / "npz/take00.npz"), str(tmp_path / "take00.lf0.Pitch")
    hertz, pitch = np.nan_to_num(np.exp(ours["lf0"][:, 0])), praat.read(path)
    np.testing.assert_allclose(pitch.selected_array["frequency"], hertz, rtol=1e-5)
    matrix = praat.read(str(tmp_path / "take00.mgc.Matrix"))
    np.testing.assert_allclose(matrix.values.T, ours["mgc"], atol=1e-5)
    praat.praat.call(pitch, "Formula", "self * 1.5")
    pitch.save_as_text_file(path)
    matrix.save_as_text_file(str(tmp_path / "take00.mgc.Matrix"))
    layout = sonorant.load("slt").model.layout
    back = FORMATS["praat"].features(tmp_path / "take00", layout)
    np.testing.assert_allclose(np.nan_to_num(np.exp(back["lf0"][:, 0])), 1.5 * hertz, rtol=1e-5)
    np.testing.assert_allclose(back["mgc"], ours["mgc"], atol=1e-5)


def test_wrong_streams_are_refused(streams, two_takes, tmp_path):
    with pytest.raises(SonorantError, match="another voice's streams"):
        sonorant.resynthesize(streams / "npz/take00.npz", tmp_path / "x.wav", voice="lark")
    with pytest.raises(SonorantError, match="another format"):
        sonorant.analyse(two_takes, streams / "npz", voice="slt", format="sptk")
    for format, name in ("npz", "a.npz"), ("sptk", "a.mgc"), ("praat", "a.mgc.Matrix"):
        (tmp_path / "layout.json").write_bytes((streams / format / "layout.json").read_bytes())
        (tmp_path / name).write_text("1\n2\n3\n")
        with pytest.raises(SonorantError, match=f"{name}: it is not"):
            sonorant.resynthesize(tmp_path / name, tmp_path / "x.wav", voice="slt")
