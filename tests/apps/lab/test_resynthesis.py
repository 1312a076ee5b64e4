import os
import shutil

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly, stft

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant_vocoders.source_filter import SourceFilter


@pytest.fixture(scope="module")
def said(voice):
    return voice.say("Nine men ran.").samples.astype(float)


@pytest.fixture
def take(said, tmp_path):
    soundfile.write(tmp_path / "in.wav", said, 16_000)
    return tmp_path / "in.wav"


def decibels(samples, reference):
    return 20 * np.log10(samples.std() / reference.std())


def loudness_by_band(samples):
    power = np.abs(stft(samples, nperseg=512)[2][:256]) ** 2
    return np.log(power.reshape(16, 16, -1).sum(axis=1) + 1e-9).ravel()


@pytest.mark.parametrize("vocoder", ["mlsa", "world"])
def test_the_result_is_the_same_speech_made_anew(cli, take, said, tmp_path, vocoder):
    output = tmp_path / "out.flac"
    assert cli("vocode", take, "-v", "slt", "-o", output, "--set", f"vocoder={vocoder}")[0] == 0
    made, rate = soundfile.read(output)
    assert (len(made), rate) == (len(said), 16_000)
    assert abs(decibels(made, said)) < 0.05
    assert np.corrcoef(loudness_by_band(made), loudness_by_band(said))[0, 1] > 0.95
    assert (made - said).std() > 0.3 * said.std()


def test_a_quiet_stereo_take_at_48_khz_keeps_its_length_and_level(said, tmp_path):
    wide = 0.05 * resample_poly(said[:-37], 3, 1)
    soundfile.write(tmp_path / "in.wav", np.stack([wide, wide], axis=1), 48_000, "PCM_24")
    sonorant.resynthesize(tmp_path / "in.wav", tmp_path / "out.wav", voice="slt")
    made, rate = soundfile.read(tmp_path / "out.wav")
    assert len(made) / rate == len(wide) / 48_000
    assert abs(decibels(made, wide)) < 0.1


def test_a_loud_take_keeps_its_level_without_clipping(said, tmp_path):
    loud = np.tanh(1.5 * said / np.abs(said).max())
    soundfile.write(tmp_path / "in.wav", loud, 16_000)
    sonorant.resynthesize(tmp_path / "in.wav", tmp_path / "out.wav", voice="slt")
    made, _ = soundfile.read(tmp_path / "out.wav")
    assert abs(decibels(made, loud)) < 0.5
    assert 0.95 < np.abs(made).max() < 0.995


def test_the_seed_alone_decides_the_noise(take, tmp_path):
    def made(seed):
        sonorant.resynthesize(take, tmp_path / "out.wav", voice="slt", overrides={"seed": seed})
        return (tmp_path / "out.wav").read_bytes()

    assert made(1) == made(1) != made(2)


def test_each_folder_is_calibrated_once_and_a_bad_file_is_named(take, tmp_path, monkeypatch):
    for name in ("ann/1.wav", "ann/v1.2.WAV", "bob/1.wav"):
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(take, tmp_path / "in" / name)
    (tmp_path / "in/bob/2.wav").write_text("not audio")
    counts, calibrate = [], SourceFilter.calibrate
    monkeypatch.setattr(
        SourceFilter, "calibrate", lambda own, x: counts.append(len(x)) or calibrate(own, x)
    )
    with pytest.warns(SonorantWarning, match=r"left out .*2\.wav"):
        written = sonorant.resynthesize(tmp_path / "in", tmp_path / "out", voice="slt")
    assert written == [tmp_path / "out" / n for n in ("ann/1.wav", "ann/v1.2.wav", "bob/1.wav")]
    assert sorted((tmp_path / "out").rglob("*.wav")) == written
    assert counts == [2, 1]


def test_the_input_is_never_overwritten(take, tmp_path):
    before = take.read_bytes()
    (tmp_path / "links").mkdir()
    (tmp_path / "links/in.wav").symlink_to(take)
    os.link(take, tmp_path / "links/hard.wav")
    for source, output in [
        (take, take),
        (take, tmp_path / "links/in.wav"),
        (take, tmp_path / "links/hard.wav"),
        (tmp_path, tmp_path / "links/.."),
        (tmp_path, tmp_path / "links"),
    ]:
        with pytest.raises(SonorantError, match="the input"):
            sonorant.resynthesize(source, output)
    assert take.read_bytes() == before


def test_mistakes_are_refused_with_their_cause(cli, take, tmp_path):
    soundfile.write(tmp_path / "silent.wav", np.zeros(8000), 16_000)
    (tmp_path / "empty").mkdir()
    output = tmp_path / "out.wav"
    for arguments, cause in [
        ((tmp_path / "none.wav", "-o", output), "no such file"),
        ((tmp_path / "silent.wav", "-o", output), "silent.wav: the audio is silent"),
        ((tmp_path / "empty", "-o", output), "there is no audio"),
        ((tmp_path, "-o", take), "needs a folder"),
        ((take, "-o", tmp_path / "out.doc"), "the formats are"),
        ((take, "-o", output, "-v", "slt", "--set", "generator=ml"), "would do nothing"),
    ]:
        status, _, errors = cli("vocode", *arguments)
        assert status == 1
        assert cause in errors
    assert not output.exists()


def test_an_imported_voice_uses_its_own_low_pass_filter(data, take, said, tmp_path):
    voice = sonorant.load(next((data / "hts/mei").glob("*.htsvoice")))
    assert voice.model.layout.find(sonorant.api.LOW_PASS)
    sonorant.resynthesize(take, tmp_path / "out.wav", voice=voice)
    made = resample_poly(soundfile.read(tmp_path / "out.wav")[0], 1, 3)
    assert np.corrcoef(loudness_by_band(made), loudness_by_band(said))[0, 1] > 0.9
