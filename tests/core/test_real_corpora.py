"""Corpora as people bring them: `validate`, what `train` leaves out, and TextGrids."""

import json
import re
import shutil
import warnings

import numpy as np
import pytest
import soundfile
from praatio import textgrid
from scipy.signal import resample_poly

import sonorant
from support import QUICK, SENTENCES, first_of

SAVED_AS = [
    ("a.WAV", 8000, 1, "PCM_16"),
    ("b c.flac", 44_100, 2, "PCM_24"),
    ("é.ogg", 48_000, 1, "VORBIS"),
    ("d.mp3", 22_050, 2, "MPEG_LAYER_III"),
    ("e.wav", 96_000, 1, "FLOAT"),
]


@pytest.fixture(scope="module")
def messy(voice, tmp_path_factory):
    folder, spoken = tmp_path_factory.mktemp("messy"), iter(SENTENCES)

    def save(name, change=lambda x: x, rate=16_000, subtype=None, text=None, said=None):
        sentence = said or next(spoken)
        samples = resample_poly(voice.say(sentence).samples, rate, 16_000)
        soundfile.write(folder / name, change(samples), rate, subtype)
        (folder / name).with_suffix(".txt").write_text(text or sentence)

    for name, rate, channels, subtype in SAVED_AS:
        save(name, lambda x, n=channels: np.column_stack([x] * n), rate, subtype)
    save("clipped.wav", lambda x: np.clip(12 * x, -1, 1))
    save("offset.wav", lambda x: x + 0.2)
    save("padded.wav", lambda x: np.pad(x, 50_000))
    save("tight.wav", lambda x: x[np.argmax(np.abs(x) > 0.05) :])
    save("odd.wav", said="Lee zorblats the lamp off the shelf.")
    save("silent.wav", np.zeros_like)
    save("wordy.wav", text=" ".join(SENTENCES))
    save("cut.wav")
    (folder / "cut.wav").write_bytes((folder / "cut.wav").read_bytes()[:30_000])
    return folder


def trained_with_report(corpus, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        voice = sonorant.train(corpus, config="hmm", overrides=QUICK, **options)
        return voice, [str(w.message) for w in caught]


def test_validate_reports_and_train_uses_the_same_files(cli, messy):
    status, output, _ = cli("validate", messy, "--json", "-j", 1)
    report = json.loads(output)
    assert (status, report["recordings"], len(report["formats"])) == (0, 10, 6)
    assert report["minutes"] - report["speech_minutes"] > 0.1
    for remark, name in (
        ("clipped", "clipped"),
        ("long_silence", "padded"),
        ("no_silence", "tight"),
    ):
        assert report[remark] == [str(messy / f"{name}.wav")]
    assert report["unknown_words"] == {"zorblats": 1}
    assert "zh" in report["missing_phones"]
    reasons = "cut.wav: the audio is truncated", "silent.wav: the audio is silent", "wordy.wav: its"
    assert all(reason in line for reason, line in zip(reasons, report["left_out"], strict=True))
    assert all(line in cli("validate", messy, "-j", 1)[1] for line in report["left_out"])

    voice, messages = trained_with_report(messy, jobs=1)
    assert voice.model.provenance["utterances"] == 10
    assert [m.removeprefix("left out: ") for m in messages if "left out" in m] == report["left_out"]
    assert any(re.search("no example of these phones.* zh", message) for message in messages)
    assert voice.say("A casual vision.").samples.std() > 0.005


def test_swapped_transcripts_are_named_and_the_rest_make_a_good_voice(data, tmp_path):
    train = first_of(data / "corpora/train/slt", tmp_path / "train", 80)
    listing = train / "etc/txt.done.data"
    rows = [line.split(maxsplit=2) for line in listing.read_text().splitlines()]
    for a, b in ((5, 40), (22, 23)):
        rows[a][2], rows[b][2] = rows[b][2], rows[a][2]
    listing.write_text("\n".join(map(" ".join, rows)))
    # One job, since the other cores are running tests.
    voice, report = trained_with_report(train, jobs=1)
    named = re.findall(r"(\w+)\.flac: its text does not fit", "".join(report))
    # With only four minutes, the monophones partly learn a short wrong text, and may let it pass.
    assert len(named) >= 3
    assert set(named) <= {rows[index][1] for index in (5, 22, 23, 40)}
    dev = first_of(data / "corpora/dev/slt", tmp_path / "dev", 8)
    assert sonorant.evaluate(voice, dev, overrides={"generator": "ml"}, jobs=1)["mcd_db"] < 6.2


def test_align_writes_textgrids(voice, corpus, tmp_path):
    (folder := tmp_path / "in").mkdir()
    shutil.copy(corpus / "take02.wav", folder / "a.b é.wav")
    (folder / "a.b é.txt").write_text(SENTENCES[2])
    (timings,) = sonorant.align(voice, folder, tmp_path, jobs=1).values()
    grid = textgrid.openTextgrid(str(tmp_path / "a.b é.TextGrid"), includeEmptyIntervals=True)
    words, phones = (grid.getTier(name).entries for name in ("words", "phones"))
    assert " ".join(word.label for word in words).split() == re.findall(
        r"\w+", SENTENCES[2].lower()
    )
    assert [tuple(phone) for phone in phones] == [(p.start, p.end, p.text) for p in timings.phones]
    assert (words[0].start, words[-1].end) == (0, phones[-1].end)
    assert grid.maxTimestamp == pytest.approx(
        soundfile.info(folder / "a.b é.wav").duration, abs=0.01
    )
    assert (tmp_path / "a.b é.lab").exists()
