"""Texts that cannot be the speech are refused, and honest corpora of every kind are not."""

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant.corpus.readers import read_corpus
from sonorant.corpus.screening import check_texts
from sonorant.running.workers import Workers
from support import SENTENCES

WORDS = ["a", "oh", "yes", "no", "seven", "eight", "banana", "I", "zoo", "refrigerator", "up", "it"]
REFUSED = "the texts.* cannot be what was said"


def write(folder, takes, texts):
    folder.mkdir(exist_ok=True)
    for index, (samples, text) in enumerate(zip(takes, texts, strict=True)):
        soundfile.write(folder / f"{index:02}.wav", samples, 16_000)
        (folder / f"{index:02}.txt").write_text(text)
    return folder


def validate(folder):
    return sonorant.validate(folder, config="hmm", jobs=1)


@pytest.fixture(scope="module")
def texts():
    """Of one to three sentences."""
    return [" ".join(SENTENCES[index : index + 1 + index % 3]) for index in range(16)]


@pytest.fixture(scope="module")
def takes(voice, texts):
    return [voice.say(text).samples for text in texts]


def test_one_word_for_each_take_is_refused_by_every_command(cli, takes, tmp_path):
    folder = write(tmp_path / "in", takes[:6], ["anna", "ben", "0", "anna", "ok", "ben"])
    output = "-o", tmp_path / "out"
    for command in ("validate",), ("train", *output), ("adapt", "slt", *output), ("eval", "slt"):
        status, _, errors = cli(*command, folder, "-j", 1)
        assert status == 1
        assert f"sonorant: {folder}: the texts cannot be what was said: most are far too" in errors
    with pytest.raises(sonorant.SonorantError, match=REFUSED):
        sonorant.align("slt", folder, tmp_path / "out", jobs=1)
    assert not (tmp_path / "out").exists()


def test_one_text_for_every_take_can_be_aligned_but_not_trained_on(voice, takes, texts, tmp_path):
    folder = write(tmp_path, [takes[0]] * 5, [texts[0]] * 5)
    with pytest.raises(sonorant.SonorantError, match="every take has the text 'My sister"):
        sonorant.train(folder, jobs=1)
    assert len(sonorant.align(voice, folder, jobs=1)) == 5


def test_many_people_reading_one_text_pass(voice, takes, texts, tmp_path):
    """Half of them start again, so the takes' lengths scatter while the text stays the same."""
    for index in range(12):
        write(tmp_path / f"reader{index}", [np.tile(takes[0], 1 + index % 2)], texts[:1])
    check_texts(read_corpus(tmp_path), voice.frontend, Workers(), varied=False)


def test_one_speakers_texts_are_a_row_out(takes, texts, tmp_path):
    write(tmp_path / "anna", takes, texts)
    write(tmp_path / "ben", takes, np.roll(texts, 1))
    with pytest.raises(sonorant.SonorantError, match=r"speaker 'ben'.*the longer takes do not"):
        validate(tmp_path)


def test_a_few_takes_with_one_word_are_left_out(takes, texts, tmp_path):
    report = validate(write(tmp_path, takes[:6], [*texts[:5], "anna"]))
    (line,) = report["left_out"]
    assert "05.wav: its text does not fit its audio: 3 phones cannot make about" in line


@pytest.mark.parametrize("room", ["quiet", "hiss", "chatter"])
def test_words_in_long_silence_pass(voice, takes, tmp_path, room):
    rng, recorded = np.random.default_rng(0), []
    for word in WORDS:
        said = voice.say(word).samples
        samples = np.pad(said, rng.integers(16_000, 48_000, 2))
        others = sum(np.resize(takes[i], len(samples)) for i in rng.choice(len(takes), 4))
        noise = {"quiet": None, "hiss": rng.normal(size=len(samples)), "chatter": others}[room]
        recorded.append(
            samples if noise is None else samples + noise * said.std() / noise.std() / 4
        )
    assert validate(write(tmp_path, recorded, WORDS))["recordings"] == len(WORDS)


def test_very_slow_speech_passes(voice, tmp_path):
    slow = [voice.say(text, speed=0.25).samples for text in SENTENCES[:12]]
    assert validate(write(tmp_path, slow, SENTENCES[:12]))["recordings"] == 12


def test_sentences_in_loud_noise_pass(takes, texts, tmp_path):
    rng = np.random.default_rng(0)
    padded = [np.pad(samples, rng.integers(0, 64_000, 2)) for samples in takes]
    noisy = [(x + rng.normal(0, takes[0].std(), len(x))) / 2 for x in padded]
    report = validate(write(tmp_path, noisy, texts))
    assert report["recordings"] == len(texts)
    assert any("quieter room" in line for line in report["advice"])
