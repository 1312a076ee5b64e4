"""Data sets for recognition: parts of long files, and transcripts with marks."""

import gzip
import logging

import numpy as np
import pytest
import soundfile

from corpus_files import ONE, THREE, TWO, build, lines
from sonorant import SonorantError
from sonorant.corpus import read_corpus
from sonorant_corpora.transcripts import spoken_words


def found(root, part="all"):
    recordings = read_corpus(root, part=part).recordings
    return {round(10 * r.seconds): (r.speaker, r.text) for r in recordings}


@pytest.mark.parametrize(("top", "separator"), [("", "\t"), ("My clips\n", ";")])
def test_spontaneous_speech(tmp_path, top, separator):
    head = "client_id\taudio_id\taudio_file\tprompt\t"
    said = {2: (f"[noise] {ONE}", "train"), 3: ("", ""), 4: (TWO, "train"), 5: (THREE, "test")}
    rows = (f"ann\t{n}\ts-{n}.mp3\tWhy so?\t{t}\t{s}\ta|b\n" for n, (t, s) in said.items())
    root = build(tmp_path, {
        "ss-corpus-en.tsv": f"{head}transcription\tsplit\tquality_tags\n{''.join(rows)}",
        "ss-reported-audios-en.tsv": f"{head}reason\nbob\t4\ts-4.mp3\tWhy so?\tother\n",
        **{f"audios/s-{n}.mp3": n for n in said},
    })  # fmt: skip
    for table in root.glob("*.tsv"):
        table.write_text(
            top + table.read_text().replace("\t", separator).replace("a|b", "a|b" * (not top))
        )
    assert (found(root, "train"), found(root, "test")) == ({2: ("ann", ONE)}, {5: ("ann", THREE)})
    empty, reported = read_corpus(root).left_out
    assert "s-3.mp3 has no transcription" in empty
    assert "s-4.mp3 is reported" in reported


ANSWERS = {"a": ONE, "b": ""}


@pytest.mark.parametrize(
    "listing",
    [
        {"metadata.csv": f"file,prompt,transcript\na,Why so?,{ONE}\nb,Why so?,"},
        {
            "metadata.jsonl": lines(
                *({"file": f, "prompt": "Why so?", "text": t} for f, t in ANSWERS.items())
            )
        },
    ],
)
def test_a_prompt_never_stands_in_for_a_transcript(tmp_path, listing):
    assert found(build(tmp_path / "set", listing | {"a.wav": 2, "b.wav": 3})) == {2: ("set", ONE)}


def test_fleurs(tmp_path):
    row = "7\t{}.wav\t{}\tgo on\tg o | o n |\t3200\tFEMALE\n".format
    root = build(tmp_path / "en_us", {
        "train.tsv": row(11, ONE) + row(7, TWO), "test.tsv": row(13, THREE),
        "audio/train/11.wav": 2, "audio/train/7.wav": 3, "audio/test/13.wav": 4,
    })  # fmt: skip
    assert found(root, "train") == {2: ("en_us", ONE), 3: ("en_us", TWO)}
    assert found(root, "test") == {4: ("en_us", THREE)}


def test_jsut(tmp_path):
    root = build(tmp_path / "jsut", {
        "basic5000/transcript_utf8.txt": "B_01:雨が、降る:強く。\n", "basic5000/wav/B_01.wav": 2,
        "basic5000/recording_info.txt": "B_01:20170101\n",
        "travel1000/transcript_utf8.txt": "T_0001:駅は, どこ。\n", "travel1000/wav/T_0001.wav": 3,
    })  # fmt: skip
    assert found(root) == {2: ("jsut", "雨が、降る:強く。"), 3: ("jsut", "駅は, どこ。")}


def test_aishell_3(tmp_path):
    root = build(tmp_path, {
        "train/content.txt": "SSB00050001.wav\t去 qu4 哪儿 nar3 呢 ne5\n",
        "train/label_train-set.txt": "# A note\nSSB00050001|qu4 % nar3 ne5 $|去%哪儿呢$\n",
        "test/content.txt": "SSB00090001.wav\t绿 lv4 茶 cha2\n",
        "train/wav/SSB0005/SSB00050001.wav": 2, "test/wav/SSB0009/SSB00090001.wav": 3,
    })  # fmt: skip
    assert found(root) == {2: ("SSB0005", "去哪儿呢"), 3: ("SSB0009", "绿茶")}


def recording(kind="file", **more):
    source = {"type": kind, "channels": [0], "source": "/gone/audio/long.wav"}
    return {"id": "r", "sources": [source], **more}


def supervision(start, duration, text, **more):
    return {"recording_id": "r", "start": start, "duration": duration, "text": text, **more}


def cut(start, *supervisions, **more):
    return {"start": start, "supervisions": supervisions, "recording": recording(**more)}


PARTS = {
    "Kaldi": {
        "wav.scp": "r audio/long.wav",
        "segments": "a r 1.0 1.5 0\nb r 61.25 -1 0",
        "text": f"a {ONE}\nb {THREE}",
    },
    "NeMo": {
        "all.json.gz": lines(
            {"audio_filepath": "audio/long.wav", "offset": 1, "duration": 0.5, "text": ONE},
            {"audio_filepath": "audio/long.wav", "offset": 61.25, "text": THREE},
        )
    },
    "a table": {
        "metadata.csv": f"file|start|end|text\nlong|1|1,5|{ONE}\nlong|1:01.25|62.3|{THREE}"
    },
    "Lhotse": {
        "manifests/x_recordings_all.jsonl.gz": lines(recording()),
        "manifests/x_supervisions_all.jsonl.gz": lines(
            supervision(1, 0.5, ONE),
            supervision(61.25, 0.75, "3", custom={"normalized_text": THREE}),
        ),
    },
    "Lhotse's cuts": {
        "cuts.jsonl": lines(
            cut(0.5, supervision(0.5, 0.5, ONE), supervision(60.75, 0.75, THREE)),
            cut(3, supervision(0, 1, TWO), transforms=[{"name": "Speed"}]),
            cut(5, supervision(0, 1, TWO), kind="command"),
        )
    },
}


@pytest.mark.parametrize("files", PARTS.values(), ids=PARTS)
def test_parts_of_a_long_file(tmp_path, files):
    root = build(tmp_path, files | {"audio/long.wav": ""})
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, 62 * 4000)
    soundfile.write(root / "audio/long.wav", samples, 4000, "DOUBLE")
    for path in root.rglob("*.gz"):
        path.write_bytes(gzip.compress(path.read_bytes()))
    first, second = read_corpus([root, root]).recordings
    assert [(r.text, r.span) for r in (first, second)] == [(ONE, (1, 1.5)), (THREE, (61.25, 62))]
    np.testing.assert_array_equal(first.read(), samples[4000:6000])
    np.testing.assert_array_equal(second.read(), samples[245_000:])


def test_parts_that_cannot_be_used_are_named(tmp_path):
    root = build(tmp_path, {
        "wav.scp": "r a.wav\ns b.wav", "a.wav": 20, "b.wav": 20,
        "segments": "a r 0 0.5\nb r 1 3.6\nc r 1.5 0.7\nd s 0 1 0\ne s 1 2 1",
        "text": "".join(f"{name} Go on.\n" for name in "abcde"),
    })  # fmt: skip
    corpus = read_corpus(root)
    assert [r.span for r in corpus.recordings] == [(0, 0.5)]
    for cause in ("ends before 3.6 s", "1.5 to 0.7 s is no part", "line 5: it is one channel"):
        assert cause in "\n".join(corpus.left_out)


def test_a_clip_that_is_listed_with_its_times_in_the_original_is_whole(tmp_path):
    root = build(tmp_path, {"metadata.csv": f"file|start|end|text\na|0.3|1.3|{ONE}", "a.wav": 10})
    assert [(r.span, r.seconds) for r in read_corpus(root).recordings] == [(None, 1)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[NOISE] go <sil> on [breath].", "go on."),
        ("<s> !SIL go ++NOISE++ on (pause) </s>", "go on"),
        ("GO <COMMA> NOW <PERIOD>", "GO, NOW."),
        ("Go <i>on</i>.", "Go on."),
        ("我们#1走吧#4。", "我们走吧。"),
        ("If a < b and c > d (and so on) see [1], or [[h@loU]].", None),
        ("我有 mp3 和 mp4 两种", None),
        ("x^x-a+x=x/E:xx[xx]xx", None),
    ],
)
def test_marks_that_are_not_spoken_are_dropped(text, words):
    assert spoken_words(text)[0] == (words or text)


@pytest.mark.parametrize(
    "text",
    ["go <UNK> on", "go [laughter]", "go (()) on", "go (inaudible)", "geh [Husten]", "[noise]"],
)
def test_a_take_with_a_sound_that_is_not_written_is_left_out(tmp_path, text):
    root = build(tmp_path, {"metadata.csv": f"a|{ONE}\nb|{text}", "a.wav": 2, "b.wav": 3})
    corpus = read_corpus(root)
    assert [r.name for r in corpus.recordings] == ["a"]
    assert "line 2: its text has" in corpus.left_out[0]


def test_a_damaged_archive_of_a_split_is_refused(tmp_path):
    with pytest.raises(SonorantError, match="cannot be unpacked"):
        read_corpus(build(tmp_path, {"cuts_test.jsonl.gz": "oh", "a.wav": 2, "a.txt": ONE}))


@pytest.mark.parametrize(
    ("folders", "count"),
    [
        (("Monday", "tuesday_evening"), 1),
        (("20240105", "6 Jan"), 1),
        (("session_a", "retakes"), 1),
        (("april", "june"), 2),
        (("kitchen", "study"), 2),
    ],
)
def test_folders_are_sittings_or_else_are_said_to_be_speakers(tmp_path, caplog, folders, count):
    files = {f"{f}/a{end}": c for f in folders for end, c in ((".wav", 2), (".txt", ONE))}
    with caplog.at_level(logging.INFO, "sonorant"):
        recordings = read_corpus(build(tmp_path, files)).recordings
    assert len({recording.speaker for recording in recordings}) == count
    assert (f"2 speakers ({', '.join(folders)}). If they are one" in caplog.text) == (count == 2)
