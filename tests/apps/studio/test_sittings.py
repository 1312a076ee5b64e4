import os
import shutil

import numpy as np
import pytest
import soundfile

import sonorant
from recording_support import call, recording_server, sitting, take_of
from sonorant import SonorantError, SonorantWarning, adapt, train, validate
from sonorant.corpus.readers import read_corpus
from support import QUICK, SENTENCES


@pytest.fixture
def prompts(tmp_path):
    (path := tmp_path / "list.txt").write_text("\n".join(SENTENCES[:5]), "utf-16")
    return path


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "new" / "my voice"


def read_next(studio, voice):
    prompt = studio.view()["prompt"]
    result = studio.take(prompt["key"], take_of(voice, prompt["text"]), voice.rate)
    assert result == {"outcome": "kept", "checked": True}
    return prompt


def texts_in(folder):
    corpus = read_corpus(folder)
    assert corpus.left_out == ()
    return sorted(recording.text for recording in corpus.recordings)


def test_a_take_is_stored_without_loss_and_progress_agrees_with_validate(folder, prompts, voice):
    with sitting(folder, prompts) as studio:
        prompt = read_next(studio, voice)
        progress = studio.progress()
    stored, rate = soundfile.read(next(folder.glob("*.flac")))
    given = take_of(voice, prompt["text"])
    start = np.abs(given).argmax() - np.abs(stored).argmax()
    assert rate == voice.rate and np.abs(given[start:][: len(stored)] - stored).max() < 2**-22
    report = validate(folder, jobs=1)
    assert progress["seconds"] == pytest.approx(60 * report["speech_minutes"], abs=0.5)
    lacking = {*report["rare_phones"], *report["missing_phones"]} - {"pau"}
    assert {sound["phone"] for sound in progress["missing"]} == lacking


def test_a_doubtful_take_waits_outside_and_no_take_is_lost(folder, prompts, voice):
    with sitting(folder, prompts) as studio:
        key = (prompt := read_next(studio, voice))["key"]
        first = (path := next(folder.glob("*.flac"))).read_bytes()
        path.with_suffix(".txt").write_text("Corrected by hand.")
        held = []
        for text in (SENTENCES[8], SENTENCES[9]):
            assert studio.take(key, take_of(voice, text), voice.rate)["outcome"] == "held"
            held.append((studio.view(key)["prompt"]["held"], studio.audio(key)))
        assert list(studio.view(key)["prompt"]["warnings"]) == ["mismatch"]
        assert path.read_bytes() == first
        with pytest.raises(SonorantError, match="no longer the latest"):
            studio.keep(key, held[0][0])
        studio.keep(key, held[1][0])
    assert path.read_bytes() == held[1][1] and texts_in(folder) == [prompt["text"]]
    spares = read_corpus(folder / ".record/takes").recordings
    expected = {held[0][1]: prompt["text"], first: "Corrected by hand."}
    assert {spare.audio.read_bytes(): spare.text for spare in spares} == expected


def test_a_sitting_resumes_with_the_same_prompts_or_with_others(folder, prompts, voice):
    with sitting(folder, prompts) as studio:
        done = read_next(studio, voice)
        studio.skip((skipped := studio.view()["prompt"])["key"])
        with pytest.raises(SonorantError, match="being recorded into"), sitting(folder):
            pass
    prompts.unlink()
    with sitting(folder) as studio:
        assert studio.view(skipped["key"])["prompt"]["back"] == done["key"]
        for _ in range(3):
            read_next(studio, voice)
        view = studio.view()
        assert not view["finished"] and view["prompt"]["text"] == skipped["text"]
        assert view["prompt"]["number"] == skipped["number"] == 2
    prompts.write_text(f"{done['text']}\n{SENTENCES[7]}")
    with sitting(folder, prompts) as studio:
        assert read_next(studio, voice)["text"] == SENTENCES[7]
        assert studio.view()["finished"] and studio.progress()["takes"] == 5
    assert texts_in(folder) == sorted({*SENTENCES[:5], SENTENCES[7]} - {skipped["text"]})


def test_a_take_that_is_deleted_by_hand_is_offered_again(folder, prompts, voice):
    with sitting(folder, prompts) as studio:
        first = read_next(studio, voice)
        read_next(studio, voice)
        (folder / f"take-{first['key']}.flac").unlink()
        view = studio.view()
    assert view["progress"]["takes"] == 1 and view["prompt"]["text"] == first["text"]
    with sitting(folder) as studio:
        assert studio.view() == view


@pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")
def test_a_folder_is_read_in_the_language_that_it_was_recorded_in(folder, prompts):
    german = sonorant.load("kerstin")
    prompts.write_text("Schöne Grüße aus München.\nDas Mädchen möchte ein Buch.", "utf-8")
    with sitting(folder, prompts, "de") as studio:
        for _ in range(2):
            prompt = studio.view()["prompt"]
            studio.take(prompt["key"], take_of(german, prompt["text"]), german.rate)
            if held := studio.view(prompt["key"])["prompt"]["held"]:
                studio.keep(prompt["key"], held)
    assert validate(folder, jobs=1) == validate(folder, jobs=1, language="de")
    assert validate(folder, jobs=1) != validate(folder, jobs=1, language="en")
    assert train(folder, overrides=QUICK, jobs=1).frontend.language == "de"
    dutch = {"frontend": {"name": "espeak", "language": "nl"}}
    assert validate(folder, jobs=1, overrides=dutch) == validate(folder, jobs=1, language="nl")
    with pytest.raises(SonorantError, match="reads only en-US, not 'de'"):
        adapt("slt", folder, jobs=1)


def test_a_write_that_was_cut_short_is_finished(folder, prompts, voice, monkeypatch):
    replace = os.replace

    def dying(source, target):
        if target.parent == folder and target.suffix == ".flac":
            raise KeyboardInterrupt
        replace(source, target)

    with sitting(folder, prompts) as studio, monkeypatch.context() as patch:
        text = studio.view()["prompt"]["text"]
        patch.setattr(os, "replace", dying)
        with pytest.raises(KeyboardInterrupt):
            read_next(studio, voice)
    with sitting(folder) as studio:
        assert studio.progress()["takes"] == 1 and texts_in(folder) == [text]


def test_recordings_from_elsewhere_count_and_are_left_alone(folder, prompts, voice, two_takes):
    shutil.copytree(two_takes, folder)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with sitting(folder, prompts) as studio:
        assert studio.view()["prompt"]["count"] == 3 and studio.progress()["seconds"] > 3
        text = read_next(studio, voice)["text"]
    assert texts_in(folder) == sorted([*SENTENCES[:2], text])
    assert all(path.read_bytes() == content for path, content in before.items())


def test_the_language_is_remembered(folder, prompts):
    prompts.write_text("Schöne Grüße aus München.\nDas ist gut.", "cp1252")
    with sitting(folder, prompts, "de", encoding="cp1252"):
        pass
    with sitting(folder) as studio:
        view = studio.view()
    assert view["language"] == "de" and view["prompt"]["text"] == "Schöne Grüße aus München."
    assert view["command"].endswith(
        "my voice.voice' --config auto --set frontend=espeak --set frontend.language=de"
    )
    with (
        pytest.raises(SonorantError, match="begun in the language 'de'"),
        sitting(folder, None, "en"),
    ):
        pass
    prompts.write_text("Dat is goed.")
    with pytest.warns(SonorantWarning, match="one language"), sitting(folder, prompts, "nl"):
        pass


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (None, ["--language=de"], "--prompts FILE"),
        (None, ["--language=qqq"], "unknown language"),
        (None, ["--minutes=0"], "positive number"),
        (None, ["--prompts=absent.txt"], "absent.txt: No such file"),
        (" \n", [], "no sentence"),
        ("你好。\n谢谢你。", [], "give --language"),
    ],
)
def test_a_mistake_gives_one_message_and_makes_no_folder(
    cli, folder, prompts, text, flags, message
):
    prompts.write_text(text or "", "utf-8")
    status, _, errors = cli("record", folder, *flags, *["--prompts", prompts] * bool(text))
    assert status == 1 and message in errors and errors.count("\n") == 1
    assert not folder.parent.exists()


def test_a_folder_in_which_takes_would_be_misread_is_refused(cli, tmp_path, two_takes):
    shutil.copytree(two_takes, tmp_path / "group/someone")
    shutil.copytree(two_takes, tmp_path / "listed/wavs", ignore=shutil.ignore_patterns("*.txt"))
    (tmp_path / "listed/metadata.csv").write_text(f"take00|{SENTENCES[0]}\ntake01|{SENTENCES[1]}")
    for name, cause in (("group", "other speakers"), ("listed", "list of texts")):
        status, _, errors = cli("record", tmp_path / name)
        assert status == 1 and cause in errors and not (tmp_path / name / ".record").exists()


def test_prompts_in_another_encoding_need_the_flag(cli, folder, prompts):
    prompts.write_text("你好。\n谢谢你。", "gbk")
    assert "--encoding" in cli("record", folder, "--prompts", prompts)[2]
    assert "give --language" in cli("record", folder, "--prompts", prompts, "--encoding=gbk")[2]


def test_a_transcript_that_cannot_be_decoded_is_named(cli, folder, two_takes):
    shutil.copytree(two_takes, folder)
    (folder / "take01.txt").write_text("A café.", "cp1252")
    status, _, errors = cli("record", folder)
    assert status == 1 and "take01.txt: line 1 is not text in UTF-8" in errors


def test_a_preset_that_is_not_installed_is_not_suggested(folder, prompts, monkeypatch):
    with sitting(folder, prompts) as studio:
        assert studio.training_command().endswith("--config auto")
        monkeypatch.setattr("sonorant_studio.studio.installed_names", lambda kind: [])
        assert "--config" not in studio.training_command()


def test_the_server_guards_its_routes(folder, voice):
    with recording_server(folder) as server:
        prompt = call(server, "/current")[1]["prompt"]
        path, samples = f"/prompts/{prompt['key']}/take?rate=16000", take_of(voice, prompt["text"])
        yes = {"name": "A speaker", "agreed": True}
        assert call(server, path, samples[:100])[0] == 403
        for body in ({"name": "A speaker"}, {**yes, "name": " "}, b"[", b"[]"):
            assert call(server, "/consent", body)[0] == 400
        for foreign in (
            {"Origin": "http://example.invalid"},
            {"Origin": "null"},
            {"Origin": f"http://127.0.0.1:{server.port + 1}"},
            {"Host": f"localhost.example.invalid:{server.port}"},
            {"Sec_Fetch_Site": "cross-site"},
        ):
            assert call(server, "/consent", yes, **foreign)[0] == 403
            assert call(server, "/current", **foreign)[0] == 403
        assert not [*folder.rglob("*.flac"), *folder.rglob("consent*")]

        assert call(server, "/consent", yes, Origin=server.url)[0] == 200
        assert call(server, "/consent", {**yes, "name": "Another"})[0] == 409
        assert call(server, path, b"", Content_Length=str(4 * 16000 * 41))[0] == 413
        assert call(server, path, samples, Sonorant_Corpus="another")[0] == 409
        assert call(server, path, b"abc")[0] == 400
        assert call(server, path, np.full(16000, np.nan))[0] == 400
        assert call(server, path.replace("16000", "0"), b"")[0] == 400
        assert call(server, "/prompts/other/take?rate=16000", b"")[0] == 404
        assert call(server, path, b"")[1]["outcome"] == "silent"
        assert not list(folder.rglob("*.flac"))

        # As two tabs would, which both still show the first prompt.
        assert [call(server, path, samples)[1]["outcome"] for _ in range(2)] == ["kept"] * 2
    assert texts_in(folder) == [prompt["text"]] and len(list(folder.rglob("*.flac"))) == 2
    assert "sonorant train" in server.last_words
