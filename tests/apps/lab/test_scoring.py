"""The logic of `score`, with stand-ins for the models. A take is a tone whose pitch is its word."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant_lab.scoring import models
from sonorant_lab.scoring.sentences import ENGLISH
from sonorant_lab.scoring.words import error_rates, plain_words
from support import SONORANT

WORDS = ("red", "green", "blue", "pink")


def write_tone(path, word, rate=16_000, seconds=0.5):
    path.parent.mkdir(parents=True, exist_ok=True)
    hertz = 100 * (WORDS.index(word) + 1)
    soundfile.write(path, np.sin(2 * np.pi * hertz * np.arange(rate * seconds) / rate) / 2, rate)


def takes(folder, *names):
    for name, word in zip(names, WORDS, strict=False):
        write_tone(folder / name, word)
    return folder


def hundreds_of_hertz(samples):
    return round(np.abs(np.fft.rfft(samples)).argmax() * 160 / len(samples))


@pytest.fixture
def calls(monkeypatch):
    """Puts the stand-ins in place. It lists the language of each call to the recogniser."""
    pytest.importorskip("jiwer")
    languages = []

    def transcribe(samples, language, expected):
        languages.append(language)
        return WORDS[hundreds_of_hertz(samples) - 1].upper() if len(samples) == 8000 else expected

    def predict_quality(samples):
        level = float(samples.std())
        return {
            "predicted_mos": hundreds_of_hertz(samples),
            "predicted_pq": level,
            "predicted_ce": 5,
        }

    monkeypatch.setattr(models, "fetch", lambda *_: None)
    monkeypatch.setattr(models, "transcribe", transcribe)
    monkeypatch.setattr(models, "predict_quality", predict_quality)
    return languages


@pytest.fixture
def no_models(calls, monkeypatch):
    monkeypatch.setattr(models, "fetch", lambda *_: pytest.fail("the models were asked for"))


def speaking(language, voice, monkeypatch):
    monkeypatch.setattr(type(voice.frontend), "language", language)
    return voice


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("‘Don’t,’ he said—well-fed.", "don't he said well fed"),
        ("Cafe\u0301 hy\u00adphen", "café hyphen"),
        ("हिन्दी बोलो।", "हिन्दी बोलो"),
    ],
)
def test_only_the_words_are_compared(text, words):
    assert plain_words(text) == words


def test_errors_are_pooled_over_all_the_words():
    pytest.importorskip("jiwer")
    # One substitution and one insertion; then one deletion. They are 1, 2 and 2 characters.
    wer, cer = error_rates(["The cat, sat on", "Up"], ["THE BAT SAT ON A", ""])
    assert (wer, cer) == pytest.approx((100 * 3 / 5, 100 * 5 / 16))


def test_files_pair_with_lines_in_the_order_of_their_numbers(calls, cli, tmp_path):
    takes(tmp_path, "1.wav", "2.FLAC", "10.wav")
    write_tone(tmp_path / "11.wav", "pink", rate=48_000)
    (tmp_path / "._1.wav").write_text("not audio")
    (text := tmp_path / "lines.txt").write_text("Red.\r\n\r\nGreen!\r\n \r\nblue\r\ngrey", "utf-16")
    scores = json.loads(cli("score", tmp_path, "--text", text, "--json")[1])
    assert [row["heard"] for row in scores["each"]] == ["RED", "GREEN", "BLUE", "PINK"]
    assert (scores["wer_pct"], scores["cer_pct"], scores["predicted_mos"]) == (25, None, 2.5)
    assert scores["margins"]["predicted_mos"] == pytest.approx(1.96 * 1.25**0.5 / 2)
    assert calls == [None] * 4
    printed = cli("score", tmp_path, "--text", text, "--language", "NL-be")[1]
    assert calls[4:] == ["nl"] * 4
    for expected in ("25.0%", "CER", "whisper-small (nl)", "2.50 ± 1.10", "not a listening test"):
        assert expected in printed


def test_a_text_that_names_its_files_pairs_by_name(calls, tmp_path):
    takes(tmp_path, "a1.wav", "a2.wav", "a3.wav")
    assert (
        sonorant.score(tmp_path, ["a3|blue", "a9|pink", "a1.wav|red", "a2|green"])["wer_pct"] == 0
    )
    other_forms = '( a3 "Blue." )', "wavs/a1.wav,red", "a2 GREEN"
    assert sonorant.score(tmp_path, other_forms)["wer_pct"] == 0
    with pytest.raises(SonorantError, match=r"a2\.wav: the text names the other files"):
        sonorant.score(tmp_path, ["a3|blue", "a9|pink", "a1|red"])
    write_tone(tmp_path / "very.wav", "red")
    assert sonorant.score(tmp_path / "very.wav", ["very red"])["wer_pct"] == 50


def test_counts_may_differ_only_if_no_file_can_be_missing(calls, tmp_path):
    takes(tmp_path, "0001.wav", "0002.wav", "0003.wav")
    with pytest.warns(SonorantWarning, match="the last sentences are not used"):
        assert sonorant.score(tmp_path, WORDS)["wer_pct"] == 0
    assert sonorant.score(tmp_path, WORDS[:2], first=2)["utterances"] == 2
    with pytest.raises(SonorantError, match="files number 3 and the sentences 2"):
        sonorant.score(tmp_path, WORDS[:2])
    (tmp_path / "0002.wav").unlink()
    with pytest.raises(SonorantError, match="files number 2 and the sentences 3"):
        sonorant.score(tmp_path, WORDS[:3])


def test_a_folder_is_scored_by_its_transcripts_or_on_sound_alone(calls, tmp_path):
    takes(tmp_path / "wavs", "b.wav", "a.wav", "c.wav")
    scores = sonorant.score(tmp_path)
    assert (scores["wer_pct"], scores["recogniser"], scores["utterances"]) == (None, None, 3)
    (tmp_path / "metadata.csv").write_text("x|Green.\ny|Red.\n")
    with pytest.warns(SonorantWarning, match="only the sound is scored"):
        assert sonorant.score(tmp_path)["wer_pct"] is None
    (tmp_path / "metadata.csv").write_text("a|Green.\nb|Red.\nc|...\n")
    assert sonorant.score(tmp_path, sound_only=True)["wer_pct"] is None
    assert calls == []
    with pytest.warns(SonorantWarning, match=r"left out .*c\.wav"):
        scores = sonorant.score(tmp_path)
    assert (scores["wer_pct"], scores["utterances"]) == (0, 2)


def test_a_likely_mistake_in_the_text_is_pointed_out(calls, tmp_path):
    takes(tmp_path, "1.wav", "2.wav")
    with pytest.warns(SonorantWarning, match="--language names another"):
        assert sonorant.score(tmp_path, ["rood", "groen"])["wer_pct"] == 100
    with pytest.warns(SonorantWarning, match="digits in 1 of the 2"):
        sonorant.score(tmp_path, ["red", "green 42"])


def test_a_voice_scores_as_the_files_that_it_writes(calls, cli, voice, tmp_path):
    (text := tmp_path / "lines.txt").write_text("\n".join(ENGLISH[:2]))
    cli("say", "-v", "slt", "-f", text, "--each-line", "-o", tmp_path, "--set", "generator=ml")
    spoken = json.loads(cli("score", "slt", "--first", 2, "--set", "generator=ml", "--json")[1])
    assert [row["text"] for row in spoken["each"]] == list(ENGLISH[:2])
    assert spoken["predicted_pq"] == sonorant.score(tmp_path, text)["predicted_pq"]
    assert spoken["predicted_pq"] != sonorant.score(voice, text)["predicted_pq"]


def test_the_english_recogniser_never_hears_another_languages_voice(calls, voice, monkeypatch):
    with pytest.raises(SonorantError, match="give sentences with --text"):
        sonorant.score(speaking("nl", voice, monkeypatch))
    assert sonorant.score(voice, ["Dat is goed."])["cer_pct"] == 0
    sonorant.score(speaking("cmn", voice, monkeypatch), ["Ni hao ma."])
    for unknown in ("und", "quc"):
        with pytest.warns(SonorantWarning, match="only the sound is scored"):
            scores = sonorant.score(speaking(unknown, voice, monkeypatch), ["Dat is goed."])
        assert scores["wer_pct"] is None
    assert calls == ["nl", "zh"]


def test_a_bundled_voices_name_wins_over_a_folder(calls, tmp_path, monkeypatch):
    monkeypatch.chdir(takes(tmp_path / "slt", "1.wav").parent)
    with pytest.warns(SonorantWarning, match=r"write \./slt"):
        assert sonorant.score("slt", first=1)["each"][0]["name"] == "sentence 1"
    assert Path(sonorant.score("./slt")["each"][0]["name"]) == Path("slt/1.wav")


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("none", {}, "no such folder or file"),
        ("empty", {}, "there is no audio"),
        ("silent", {}, r"2\.wav: the audio is silent"),
        ("damaged", {}, r"2\.wav: the audio cannot be read"),
        ("long", {"text": ["rood"], "language": "nl"}, "Whisper hears only 30 s"),
        ("good", {"text": ["red"], "language": "dutch"}, "unknown language 'dutch'"),
        ("good", {"language": "nl"}, "--language needs --text"),
        ("good", {"text": ["красный"]}, "not English"),
        ("good", {"text": ["", " "]}, "no sentences"),
        ("good", {"text": ["***"]}, "has no words"),
        ("good", {"text": ["red"], "sound_only": True}, "no use for the text"),
        ("good", {"overrides": ["vocoder=world"]}, "are for a voice"),
        ("good", {"first": 0}, "at least 1"),
        ("slt", {"language": "nl"}, "built-in sentences are English"),
        ("slt", {"language": "en", "sound_only": True}, "uses none"),
        ("slt", {"text": ["Yes.", "It goes on and on. " * 9999]}, "sentence 2: it takes over 60"),
    ],
)
def test_mistakes_are_refused_before_a_model_loads(
    no_models, tmp_path, monkeypatch, source, options, cause
):
    monkeypatch.chdir(tmp_path)
    Path("empty").mkdir()
    for name in ("good", "silent", "damaged"):
        takes(Path(name), "1.wav")
    soundfile.write("silent/2.wav", np.zeros(8000), 16_000)
    Path("damaged/2.wav").write_text("not audio")
    write_tone(Path("long/1.wav"), "red", 8000, 30.5)
    with pytest.raises(SonorantError, match=cause):
        sonorant.score(source, **options)


def test_a_missing_extra_gives_the_command(cli, two_takes, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distillmos", None)
    compare = "compare", "slt", "--corpus", two_takes, "-o", tmp_path / "p.html", "--score"
    for command in (("score", "slt"), compare):
        assert "pip install '.[score]'" in cli(*command)[2]


def test_a_hub_out_of_reach_gives_one_message(tmp_path):
    pytest.importorskip("huggingface_hub")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        hub = {
            "HF_ENDPOINT": f"http://127.0.0.1:{deaf.getsockname()[1]}",
            "HF_HUB_CACHE": str(tmp_path / "cache"),
            "no_proxy": "127.0.0.1",
        }
        command = [*SONORANT, "score", takes(tmp_path, "1.wav")]
        done = subprocess.run(command, env=os.environ | hub, capture_output=True, text=True)
    assert done.returncode == 1
    assert "audiobox-aesthetics could not be downloaded" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


def test_compare_scores_its_sentences_when_asked(calls, cli, two_takes, tmp_path):
    page, sentences = tmp_path / "p.html", ["The lamp fell."]
    assert "predicted_mos" not in sonorant.compare(["slt"], two_takes, page, jobs=1)["slt"]
    assert "predict" not in page.read_text(encoding="utf-8")
    found = sonorant.compare(["slt"], two_takes, page, sentences, jobs=1, score=True, language="en")
    assert calls == ["en"]
    assert found["slt"]["predicted_pq"] == sonorant.score("slt", sentences)["predicted_pq"]
    assert "<th>predicted_pq</th>" in page.read_text(encoding="utf-8")
    assert "not a listening test" in page.read_text(encoding="utf-8")
    errors = cli("compare", "slt", "--corpus", two_takes, "-o", page, "--language", "en")[2]
    assert "--score" in errors
