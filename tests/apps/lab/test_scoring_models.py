"""`score` with the real models."""

import json
import os

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant_lab.scoring.hub import WHISPER
from sonorant_lab.scoring.languages import WHISPER_LANGUAGES

pytestmark = [
    pytest.mark.skipif(
        not os.environ.get("SONORANT_TEST_MODELS"),
        reason="SONORANT_TEST_MODELS is not set: these tests download 1.8 GB of models",
    ),
    pytest.mark.xdist_group("models"),
]

SENTENCE = "The children walked home after school."


def test_speech_is_recognised_and_noise_scores_below_it(cli, voice, tmp_path):
    voice.say(SENTENCE).save(tmp_path / "1.wav", rate=48_000)
    soundfile.write(tmp_path / "2.wav", np.random.default_rng(0).normal(0, 0.1, 16_000), 16_000)
    (text := tmp_path / "lines.txt").write_text(f"{SENTENCE}\nNothing whatever\n")
    status, printed, _ = cli("score", tmp_path, "--text", text, "--json")
    assert status == 0
    speech, noise = json.loads(printed)["each"]
    assert speech["heard"] == "THE CHILDREN WALKED HOME AFTER SCHOOL"
    assert json.loads(printed)["wer_pct"] == 25
    for key in ("predicted_mos", "predicted_pq", "predicted_ce"):
        assert speech[key] > noise[key] + 1


def test_whisper_hears_a_sentence_and_has_the_listed_languages(voice):
    scores = sonorant.score(voice, [SENTENCE], language="en")
    assert (scores["recogniser"], scores["wer_pct"], scores["cer_pct"]) == (WHISPER.name, 0, 0)
    tokens = json.loads((WHISPER.fetch() / "generation_config.json").read_text())["lang_to_id"]
    assert {token.strip("<|>") for token in tokens} == WHISPER_LANGUAGES
