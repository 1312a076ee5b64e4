"""What `validate` and `train` say of a corpus: its sound, its speakers and the voice's rate."""

import attrs
import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

import sonorant
from sonorant.measuring import validation
from support import QUICK, SENTENCES

SETTINGS = ["--config=hmm", "-j1", *(f"--set={key}={value}" for key, value in QUICK.items())]


def write(folder, voice, sentences, change, rate=48_000):
    folder.mkdir(exist_ok=True)
    for sentence in sentences:
        path = folder / f"{SENTENCES.index(sentence):02}.wav"
        soundfile.write(path, change(voice.say(sentence).samples), rate)
        path.with_suffix(".txt").write_text(sentence)
    return folder


def upsampled(samples):
    return resample_poly(samples, 3, 1)


def telephone(samples):
    return resample_poly(resample_poly(samples, 1, 2), 6, 1)


def wideband(samples):
    """With breath in every band, that rises and falls with the speech."""
    wide = upsampled(samples)
    return wide * (1 + np.random.default_rng(0).normal(0, 0.1, len(wide)))


def test_each_speakers_noise_and_bandwidth_and_the_advice(cli, voice, tmp_path):
    def hissing(samples):
        return telephone(samples)[: 3 * len(samples)] + hiss[: 3 * len(samples)]

    hiss = np.random.default_rng(0).normal(0, 0.01, 500_000)
    write(tmp_path / "anna", voice, SENTENCES[:3], wideband)
    write(tmp_path / "ben", voice, SENTENCES[:3], hissing)
    report = sonorant.validate(tmp_path, config="hmm", jobs=1)
    anna, ben = report["sound"].values()
    assert (anna["noise_db"] < -55, ben["noise_db"]) == (True, pytest.approx(-40, abs=1))
    assert (anna["bandwidth_hz"], ben["bandwidth_hz"]) == (24_000, pytest.approx(4000, abs=750))
    advice = "\n".join(report["advice"])
    for words in ("--config auto", "--config favoice", "of ben is under", "of ben has nothing"):
        assert words in advice
    output = cli("validate", tmp_path, "--config=hmm", "-j1")[1]
    assert f"ben: 3, noise at {ben['noise_db']} dB" in output
    assert output.endswith("advice:\n" + "".join(f"  {line}\n" for line in report["advice"]))


def test_the_layouts_are_shown(cli, two_takes, monkeypatch):
    corpus = attrs.evolve(validation.read_corpus(two_takes), layouts=("text from column 2",))
    monkeypatch.setattr(validation, "read_corpus", lambda *_, **__: corpus)
    assert "read as:\n  text from column 2\n" in cli("validate", two_takes, "-j1")[1]


@pytest.mark.parametrize(("wide", "rate"), [(3, 16_000), (5, 24_000)])
def test_a_mixed_corpus_takes_the_rate_of_most_takes(voice, tmp_path, wide, rate):
    write(tmp_path, voice, SENTENCES[:wide], wideband)
    write(tmp_path, voice, SENTENCES[wide:8], telephone)
    report = sonorant.validate(tmp_path, config="hmm", jobs=1)
    (sound,) = report["sound"].values()
    assert (report["rate"], len(sound["narrower"])) == (rate, 8 - wide)
    assert any("much duller" in line for line in report["advice"])


@pytest.mark.parametrize(
    ("flags", "rate", "reason"),
    [([], 16_000, "but their sound stops near"), (["--set=vocoder.rate=22050"], 22_050, "asks")],
)
def test_the_rate_follows_the_sound_unless_it_is_set(cli, voice, tmp_path, flags, rate, reason):
    folder = write(tmp_path / "in", voice, SENTENCES[:2], upsampled)
    status, _, log = cli("train", folder, "-o", tmp_path / "x.voice", *SETTINGS, *flags)
    assert (status, sonorant.load(tmp_path / "x.voice").rate) == (0, rate)
    (line,) = (line for line in log.splitlines() if line.startswith("the voice's rate"))
    assert (f"is {rate} Hz" in line, reason in line, "average" in log) == (True, True, False)


def test_several_speakers_and_a_model_that_has_one(cli, voice, tmp_path):
    for name, sentence in zip(("anna", "ben"), SENTENCES, strict=False):
        write(tmp_path / name, voice, [sentence], lambda samples: samples, 16_000)
    status, _, log = cli("train", tmp_path, "-o", tmp_path / "x.voice", *SETTINGS)
    assert (status, "warning: the corpus has 2 speakers (anna, ben)" in log) == (0, True)
    assert "`--config eigenvoice` or `--config favoice`" in log
    log = cli("adapt", "slt", tmp_path, "-o", tmp_path / "y.voice", "-j1")[2]
    assert "2 speakers (anna, ben), and `adapt` makes one voice of them" in log
    advice = sonorant.validate(tmp_path, config="favoice", jobs=1)["advice"]
    assert not any("speakers" in line for line in advice)
