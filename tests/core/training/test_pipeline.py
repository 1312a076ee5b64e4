import logging
import shutil

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant import SonorantWarning
from support import QUICK, SENTENCES

pytestmark = pytest.mark.filterwarnings("ignore:only .* minutes")

BLIND = {"trainers": "hsmm", **QUICK, "hsmm.mdl": 1e9}


def test_a_trained_voice_is_near_its_corpus_and_a_blind_one_is_not(trained, corpus):
    measures = sonorant.evaluate(
        trained, corpus, overrides={"generator": "ml"}, include_trained=True, jobs=1
    )
    blind = sonorant.train(corpus, overrides={**BLIND, "generator": "ml"}, jobs=1)
    assert (
        measures["mcd_db"]
        < 6.5
        < 8
        < sonorant.evaluate(blind, corpus, include_trained=True, jobs=1)["mcd_db"]
    )
    assert sonorant.load(trained).say("Zebras juggle with vigour.").samples.std() > 0.01


def test_a_flat_start_finds_the_true_boundaries(trained, corpus, voice):
    errors = []
    for index, timings in enumerate(sonorant.align(trained, corpus, jobs=1).values()):
        truth = voice.say(SENTENCES[index]).timings.words
        errors += [found.end - true.end for found, true in zip(timings.words, truth, strict=True)]
    assert np.median(np.abs(errors)) < 0.025


def test_the_aligner_follows_the_audio_in_pauses_and_pronunciations(voice, tmp_path):
    voice.say("We will read it, said the man.").save(tmp_path / "a.wav")
    (tmp_path / "a.txt").write_text("We will read it said, the man.")
    voice.say("I have read a book.").save(tmp_path / "b.wav")
    (tmp_path / "b.txt").write_text("I have read a book.")
    voice.say("I have reed a book.").save(tmp_path / "c.wav")
    (tmp_path / "c.txt").write_text("I have read a book.")
    timings = sonorant.align(voice, tmp_path, jobs=1)
    a, b, c = (" ".join(phone.text for phone in t.phones) for t in timings.values())
    assert "t pau s eh d dh" in a
    assert "r eh d" in b
    assert "r iy d" in c


def test_two_workers_and_a_cold_cache_give_the_same_voice(trained, corpus, tmp_path):
    voice = sonorant.train(corpus, overrides=QUICK, jobs=2, work=tmp_path)
    for key, part in sonorant.load(trained).model.parts.items():
        for name, array in part.arrays.items():
            np.testing.assert_allclose(voice.model.parts[key].arrays[name], array, 1e-4, 1e-6)


@pytest.mark.slow
def test_stages_are_reused_until_a_file_changes(corpus, tmp_path, caplog):
    caplog.set_level(logging.INFO, "sonorant")
    folder = tmp_path / "few"
    shutil.copytree(corpus, folder, ignore=shutil.ignore_patterns("take1*", "take0[4-9]*"))

    def passes(**overrides):
        caplog.clear()
        sonorant.train(folder, overrides=QUICK | overrides, jobs=1, work=tmp_path / "work")
        return caplog.text.count("per frame")

    assert passes() > 0
    assert passes(vocoder="world", generator="ml") == 0
    for entry in (tmp_path / "work").glob("*/*"):
        entry.write_bytes(entry.read_bytes()[:-100])
    assert passes() > 0
    samples, rate = soundfile.read(folder / "take00.wav")
    soundfile.write(folder / "take00.wav", samples / 2, rate)
    assert passes() > 0


def test_bad_recordings_are_named_and_the_run_goes_on(corpus, voice, tmp_path):
    folder = tmp_path / "few"
    shutil.copytree(corpus, folder, ignore=shutil.ignore_patterns("take1*", "take0[5-9]*"))
    (folder / "take00.txt").write_text(" ".join(SENTENCES))
    (folder / "take01.txt").write_text("...")
    soundfile.write(folder / "take02.wav", np.zeros(16_000), 16_000)
    with pytest.warns(SonorantWarning) as caught:
        result = sonorant.train(folder, overrides=QUICK, jobs=1)
    report = "\n".join(str(warning.message) for warning in caught)
    assert "take00.wav: its text does not fit" in report
    assert "take01.wav: " in report
    assert "take02.wav: the audio is silent" in report
    assert result.model.provenance["utterances"] == 2


def test_takes_as_a_volunteer_saved_them(data):
    voice = sonorant.train(data / "corpora/as-recorded", overrides=QUICK, jobs=1)
    speech = voice.say("Hello there.")
    assert (speech.rate, voice.model.provenance["utterances"]) == (24_000, 4)
    assert speech.samples.std() > 0.003
