"""Each layout as its makers publish it. A recording's length says which file it is."""

import importlib
import json
import os
import re
import subprocess

import pytest
from praatio import textgrid

import sonorant
from corpus_files import ONE, THREE, TWO, build, lines
from sonorant.api import PluginError, SonorantError
from sonorant.corpus.readers import read_corpus
from sonorant.plugging.registry import Registry
from support import ROOT, SONORANT


@pytest.fixture
def make(tmp_path):
    return lambda files: build(tmp_path / "set", files)


def found(*folders):
    recordings = read_corpus(folders).recordings
    return {round(10 * r.seconds): (r.speaker, r.text) for r in recordings}


def left_out(folder):
    return "\n".join(read_corpus(folder).left_out)


@pytest.mark.parametrize(
    ("written", "actual"),
    [
        ("data/u{}.wav", "data/u{}.wav"),
        ("wavs/day{0}/u{0}.wav", "wavs/day{0}/u{0}.wav"),
        ("day{}/u.wav", "day{}/u.wav"),
        ("u{}", "wavs/day{0}/u{0}.flac"),
        ("u{}.wav", "takes/U{}.WAV"),
        ("day{}/u", "wavs/day{}/u.wav"),
        (r"C:\Users\me\set\wavs\day{}\u.wav", "wavs/day{}/u.wav"),
        ("/content/drive/wavs22/u{}.wav", "wavs/u{}.wav"),
        ("/gone/old/day{}/u.wav", "takes/day{}/u.wav"),
        ("./u1.{}", "u1.{}.wav"),
    ],
)
def test_paths_in_a_listing(make, written, actual):
    rows = f"{written.format(1)}|{ONE}\n{written.format(2)}|{TWO}\n"
    root = make({"metadata.csv": rows, actual.format(1): 2, actual.format(2): 3})
    assert found(root) == {2: ("set", ONE), 3: ("set", TWO)}
    corpus = read_corpus(root)
    assert len({r.name for r in corpus.recordings}) == 2
    assert not corpus.left_out


@pytest.mark.parametrize(
    ("written", "other"),
    [("day1/u.wav", "day2/u.wav"), ("/old/day1/u.wav", "day2/u.wav"), ("u", "prompt-wav/u.wav")],
)
def test_a_lost_recording_is_never_replaced_by_its_namesake(make, written, other):
    root = make({"metadata.csv": f"a|{ONE}\n{written}|{TWO}", "wav/a.wav": 2, other: 3})
    assert found(root) == {2: ("set", ONE)}
    assert f"line 2: there is no audio for {written}" in left_out(root)


def test_a_speakers_listing_never_takes_anothers_audio(make):
    root = make({"ann/metadata.csv": f"u|{ONE}", "bob/metadata.csv": f"u|{TWO}", "bob/u.wav": 3})
    assert found(root) == {3: ("bob", TWO)}
    assert "there is no audio for u" in left_out(root)


def test_a_name_in_two_folders_needs_a_path_or_a_speaker(make):
    audio = {"wavs/a.wav": 2, "wavs/ann/u.wav": 3, "wavs/bob/u.wav": 4}
    root = make({"metadata.csv": f"a|{ONE}\nu|{TWO}", **audio})
    assert list(found(root)) == [2]
    assert "u could be" in left_out(root)
    make({"metadata.csv": f"u|bob|{ONE}\nu|ann|{TWO}"})
    assert found(root) == {3: ("ann", TWO), 4: ("bob", ONE)}


def test_a_recording_that_is_listed_twice_is_kept_only_if_the_texts_agree(make):
    root = make({"metadata.csv": f"a|{ONE}\nb|{TWO}\na|{ONE}\nb|{THREE}", "a.wav": 2, "b.wav": 3})
    assert [r.name for r in read_corpus(root).recordings] == ["a"]
    assert re.search("line 4: b.wav is listed twice, and .*line 2", left_out(root))


def test_a_name_in_another_case_is_the_same_speaker(make):
    rows = f"a|Zoë|{ONE}\nb|bob|{TWO}\nc|ZOE\u0308|{THREE}"
    root = make({"metadata.csv": rows, "a.wav": 2, "b.wav": 3, "c.wav": 4})
    assert found(root) == {2: ("Zoë", ONE), 3: ("bob", TWO), 4: ("Zoë", THREE)}


def test_a_russian_stress_mark_is_not_a_plus(make):
    root = make({"a.wav": 2, "a.txt": "+Это зам+ок, а 2+один и C++ и А + Б нет."})
    assert found(root) == {2: ("set", "Это замок, а 2+один и C++ и А + Б нет.")}
    assert "stress mark" in read_corpus(root).layouts[0]


def test_the_line_says_which_columns_were_taken(make):
    root = make({"metadata.csv": f"a|ann|{ONE}\nb|bob|{TWO}", "wav/a.wav": 2, "wav/b.wav": 3})
    how = f"Piper; text from column 3 ({ONE!r}); speaker from column 2 ('ann')"
    how += "; if column 2 does not name speakers, give --columns id,-,text"
    assert read_corpus(root).layouts == (f"{root / 'metadata.csv'}: {how}",)


def test_speakers_of_different_folders_stay_apart(tmp_path):
    for name, tenths in (("ann", 2), ("bob", 4)):
        rows = f"a|0|{ONE}\nb|1|{TWO}"
        build(tmp_path / "ids" / name, {"metadata.csv": rows, "a.wav": tenths, "b.wav": tenths + 1})
        build(tmp_path / "moods" / name, {"happy/a.wav": tenths, "happy/a.txt": ONE})
        build(tmp_path / "data" / name, {"data/a.wav": tenths, "data/a.txt": ONE})
        build(tmp_path / "paths", {f"{name}/a.wav": tenths})
    build(tmp_path / "paths", {"metadata.csv": f"ann/a.wav|{ONE}\nbob/a.wav|{TWO}"})

    def speakers(*folders):
        return sorted(speaker for speaker, _ in found(*folders).values())

    assert speakers(tmp_path / "ids") == ["ann-0", "ann-1", "bob-0", "bob-1"]
    assert speakers(tmp_path / "moods") == ["ann-happy", "bob-happy"]
    assert speakers(*tmp_path.glob("data/*/data")) == speakers(tmp_path / "paths") == ["ann", "bob"]


def test_a_speakers_name_cannot_lead_out_of_the_output_folder(make, tmp_path):
    speakers = ["../up", "/etc", "..", "a/b", "a_b", "A_B", "C:\\x", "é" * 300]
    files = {f"{i}/u.wav": 2 for i in range(len(speakers))}
    rows = ({"file_name": f"{i}/u.wav", "text": ONE, "speaker": s} for i, s in enumerate(speakers))
    recordings = read_corpus(make({"metadata.jsonl": lines(*rows), **files})).recordings
    assert {r.speaker for r in recordings} == set(speakers)
    assert len({r.name.casefold() for r in recordings}) == len(speakers)
    for recording in recordings:
        (path := (tmp_path / "out" / recording.name).resolve()).mkdir(parents=True)
        assert path.parents[1] == tmp_path / "out"


def test_common_voice(make):
    header = "client_id\tpath\tsentence_id\tsentence\tup_votes\tdown_votes\tage\tlocale\n"
    ann, bob = "a1" * 64, "b2" * 64
    texts = {2: '"An open quote, never closed.', 3: TWO, 4: '"She said ""no""."', 5: ONE, 6: ONE}

    def tsv(*clips):
        rows = (f"{(ann, bob)[n % 2]}\tcv_{n}.mp3\tf0\t{texts[n]}\t2\t0\t\ten\n" for n in clips)
        return header + "".join(rows)

    tables = {
        "validated": (2, 3, 4),
        "train": (2,),
        "test": (3,),
        "invalidated": (5,),
        "other": (6,),
    }
    root = make(
        {f"en/{name}.tsv": tsv(*clips) for name, clips in tables.items()}
        | {f"en/clips/cv_{n}.mp3": n for n in texts}
        | {"en/clip_durations.tsv": "clip\tduration[ms]\ncv_2.mp3\t200\n"}
    )
    expected = {2: (ann[:16], texts[2]), 3: (bob[:16], TWO), 4: (ann[:16], 'She said "no".')}
    assert found(root) == found(root / "en/clips") == expected
    assert [line.count("not validated") for line in read_corpus(root).left_out] == [1, 1]
    (root / "en/validated.tsv").unlink()
    assert list(found(root)) == [2, 3]


def test_librispeech(make):
    files = {"README.TXT": "A corpus.", "SPEAKERS.TXT": "19 | F | dev | 8.0 | Ann\n"}
    for tenths, (reader, chapter) in enumerate([(19, 7), (19, 8), (26, 7)], 2):
        start = f"dev-clean/{reader}/{chapter}/{reader}-{chapter}"
        files |= {f"{start}.trans.txt": f"{reader}-{chapter}-0000 IT'S HE\n"}
        files |= {f"{start}-0000.flac": tenths}
    root = make(files)
    assert found(root) == {2: ("19", "IT'S HE"), 3: ("19", "IT'S HE"), 4: ("26", "IT'S HE")}
    assert not left_out(root)


def test_libritts(make):
    a, b = "dev/19/7/19_7_000001_000000", "dev/26/8/26_8_000001_000002"
    root = make({
        f"{a}.wav": 2, f"{a}.original.txt": "Mr. Grey.", f"{a}.normalized.txt": "mister Grey.",
        f"{b}.wav": 3, f"{b}.original.txt": TWO,
        "dev/19/7/19_7.trans.tsv": "19_7_000001_000000\tMr. Grey.\tmister Grey.\n",
        "dev/19/7/19_7.book.tsv": "19_7_000001_000000\tMr. Grey.\tmister Grey.\ttrue\t0\t1\n",
    })  # fmt: skip
    assert found(root) == {2: ("19", "mister Grey."), 3: ("26", TWO)}
    assert not left_out(root)


@pytest.mark.parametrize(
    ("home", "end"), [("wav48", ".wav"), ("wav48_silence_trimmed", "_mic1.flac")]
)
def test_vctk(make, home, end):
    root = make({
        "speaker-info.txt": "ID AGE GENDER\np225 23 F\n", f"{home}/log.txt": "p225_001 trimmed\n",
        "txt/p225/p225_001.txt": ONE + "\n", f"{home}/p225/p225_001{end}": 2,
        "txt/p226/p226_001.txt": TWO + "\n", f"{home}/p226/p226_001{end}": 3,
        f"{home}/p315/p315_001{end}": 4,
    } | ({f"{home}/p225/p225_001_mic2.flac": 5} if "mic" in end else {}))  # fmt: skip
    assert found(root) == found(root / home) == {2: ("p225", ONE), 3: ("p226", TWO)}
    assert found(root / home / "p226") == {3: ("p226", TWO)}
    assert left_out(root) == f"{root / home}/p315/p315_001{end}: it has no text"


@pytest.mark.parametrize("home", ["wavs/", "audio/", ""])
def test_a_folder_of_texts(make, home):
    root = make({"txt/a.txt": ONE, "txt/b.txt": TWO, f"{home}a.wav": 2})
    assert found(root) == {2: ("set", ONE)}
    assert left_out(root) == f"{root / 'txt/b.txt'}: it has no audio"


def test_hugging_face_splits_are_one_speaker(make):
    root = make({
        "data/train/metadata.jsonl": lines({"file_name": "a.wav", "transcription": ONE}) + "{o\n",
        "data/test/metadata.csv": f"file_name,transcription\na.wav,{THREE}\n",
        "data/train/a.wav": 2, "data/test/a.wav": 3,
    })  # fmt: skip
    assert found(root) == {2: ("set", ONE), 3: ("set", THREE)}
    assert "metadata.jsonl, line 2: expected a JSON object" in left_out(root)


def test_nemo(make):
    def row(name, **more):
        return {"audio_filepath": f"/raid/set/audio/{name}.wav", "text": ONE, "speaker": 0} | more

    root = make({
        "manifests/train.json": lines(
            row("a", text="It is 5.", normalized_text="It is five.", duration=0.2),
            row("c", offset=1.0, duration=1.0), row("d", duration=0.5),
            row("e", offset=0, duration=0.8), row("e", offset=1.0, duration=1.2, text=TWO),
        ),
        "manifests/val.json": lines(row("b", speaker=1, offset=0.0, duration=0.3)),
        "config.json": '{"audio": {"rate": 16000}}',
        "audio/a.wav": 2, "audio/b.wav": 3, "audio/c.wav": 20, "audio/d.wav": 21, "audio/e.wav": 22,
    })  # fmt: skip
    assert {r.name: (r.text, r.span) for r in read_corpus(root).recordings} == {
        "0/a": ("It is five.", None),
        "0/c-00001000": (ONE, (1, 2)),
        "0/d-00000000": (ONE, (0, 0.5)),
        "0/e-00000000": (ONE, (0, 0.8)),
        "0/e-00001000": (TWO, (1, 2.2)),
        "1/b": (ONE, None),
    }
    assert not left_out(root)


def test_listings_of_any_name_are_splits_or_speakers(make):
    root = make({"lists/train.txt": f"wavs/a.wav|{ONE}", "lists/val.txt": f"wavs/b.wav|{TWO}",
                 "lists/time.csv": "a,0.2\nb,0.3", "wavs/a.wav": 2, "wavs/b.wav": 3})  # fmt: skip
    assert [text for _, text in found(root).values()] == [ONE, TWO]
    assert len({speaker for speaker, _ in found(root).values()}) == 1
    (root / "lists/train.txt").rename(root / "lists/ann_train.txt")
    (root / "lists/val.txt").rename(root / "lists/bob_train.txt")
    assert found(root) == {2: ("ann", ONE), 3: ("bob", TWO)}


def test_kaldi_never_runs_a_command(make, tmp_path):
    root = make({
        "data/train/wav.scp": f"u1 sound/x.wav\nu2 /old/sound/y z.wav\nu3 touch {tmp_path}/ran |",
        "data/train/text": f"u1 {ONE}\nu2\t{TWO}\nu3 {THREE}\nu4 {THREE}\n",
        "data/train/utt2spk": "u1 ann\nu2 bob\nu3 bob\n",
        "sound/x.wav": 2, "sound/y z.wav": 3,
    })  # fmt: skip
    assert found(root) == {2: ("ann", ONE), 3: ("bob", TWO)}
    assert found(root / "data/train") == {2: ("ann", ONE)}
    assert "line 3: wav.scp has a command for u3, and commands are never run" in left_out(root)
    assert "line 4: u4 is not in wav.scp" in left_out(root)
    assert not (tmp_path / "ran").exists()


def test_kaldi_segments_may_be_whole_files(make):
    root = make({
        "wav.scp": "r1 a.wav\nr2 b.wav\nr3 c.wav\n", "a.wav": 2, "b.wav": 3, "c.wav": 20,
        "text": f"u1 {ONE}\nu2 {TWO}\nu3 {THREE}\n", "utt2spk": "u1 u1\nu2 u2\nu3 u3\n",
        "segments": "u1 r2 0.00 0.30\nu2 r1 0 -1\nu3 r3 0 1.2\n",
    })  # fmt: skip
    assert found(root) == {2: ("set", TWO), 3: ("set", ONE), 12: ("set", THREE)}
    assert [r.span for r in read_corpus(root).recordings] == [None, None, (0, 1.2)]


def test_mimic_recording_studio(make):
    rows = f"9f.wav|{ONE}|{len(ONE)}\nc4.wav|{TWO}|{len(TWO)}\n9f.wav|{ONE}|{len(ONE)}\n"
    home = "backend/audio_files/3e-77"
    root = make({f"{home}/3e-77-metadata.txt": rows, f"{home}/9f.wav": 2, f"{home}/c4.wav": 3})
    assert found(root) == {2: ("3e-77", ONE), 3: ("3e-77", TWO)}
    assert not left_out(root)


def grid(path, form="long_textgrid", **tiers):
    made = textgrid.Textgrid(0, 9)
    for name, labels in tiers.items():
        intervals = [(i + 0.5, i + 1, label) for i, label in enumerate(labels)]
        made.addTier(textgrid.IntervalTier(name, intervals, 0, 9))
    made.addTier(textgrid.PointTier("bell", [(1, "ding")], 0, 9))
    made.save(str(path), form, includeBlankSpaces=True)


@pytest.mark.parametrize("form", ["long_textgrid", "short_textgrid"])
def test_textgrids(make, form):
    root = make({f"{name}.wav": tenths for tenths, name in enumerate("abcdef", 2)})
    grid(root / "a.TextGrid", form, phones=["G", "OW1"], words=["sil", "go", "sp", "on"])
    grid(root / "b.TextGrid", form, words=["well"], sentence=[TWO])
    (root / "b.TextGrid").write_text((root / "b.TextGrid").read_text(), "utf-16")
    grid(root / "c.TextGrid", form, Mary=["Café 5!"], John=[])
    grid(root / "d.TextGrid", form, Mary=[ONE], John=[THREE])
    grid(root / "e.TextGrid", form, phones=["G"])
    (root / "f.TextGrid").write_text((root / "a.TextGrid").read_text().partition('"on"')[0])
    assert found(root) == {2: ("set", "go on"), 3: ("set", TWO), 4: ("set", "Café 5!")}
    for cause in ("'Mary' and 'John' could both", "none of its tiers", "not a whole TextGrid"):
        assert cause in left_out(root)


def test_align_does_not_write_over_the_transcripts(make):
    root = make({"wavs/a.wav": 20, "textgrids/b.txt": ONE})
    grid(root / "textgrids/a.TextGrid", text=["Go on."])
    with pytest.raises(SonorantError, match="this is the input"):
        sonorant.align("slt", root, root / "textgrids", jobs=1)


def test_a_recording_is_read_once_however_many_folders_lead_to_it(make):
    root = make({"metadata.csv": f"a|{ONE}", "wavs/a.wav": 2})
    for folders in ([root, root / "wavs", root], [root / "wavs", root]):
        assert [r.name for r in read_corpus(folders).recordings] == ["a"]


def test_tiers_that_are_named_after_speakers(make):
    root = make({"a.wav": 2, "b.wav": 3})
    grid(root / "a.TextGrid", **{"ann - words": ["go", "on"], "ann - phones": ["G"]})
    grid(root / "b.TextGrid", bob=[ONE])
    assert found(root) == {2: ("ann", "go on"), 3: ("bob", ONE)}


def test_a_list_of_prompts_or_of_speakers_does_not_hide_the_texts(make):
    root = make({
        "prompts.txt": f"a {THREE}\n", "ann/metadata.csv": "file,speaker,age\na.wav,Ann,30\n",
        "ann/a.wav": 2, "ann/a.txt": ONE, "bob/a.wav": 3, "bob/a.wav.txt": TWO,
    })  # fmt: skip
    assert found(root) == {2: ("ann", ONE), 3: ("bob", TWO)}


def test_hidden_folders_and_links_that_lead_back_are_not_read(make, tmp_path):
    root = make({"metadata.csv": f"a|{ONE}\nb|{TWO}", "wavs/a.wav": 2, ".old/b.wav": 3})
    build(tmp_path, {"other/b.wav": 4})
    (root / "wavs/up").symlink_to(tmp_path)
    assert found(root) == {2: ("set", ONE)}
    assert left_out(root).endswith("line 2: there is no audio for b")


def test_an_unknown_layout_is_described(make):
    root = make({f"takes/{n}.{end}": c for n in "abc" for end, c in (("wav", 2), ("eaf", "<a/>"))})
    seen = r"no text in a known layout.*3 files such as a.wav.*3 files such as a.eaf"
    with pytest.raises(SonorantError, match=seen):
        read_corpus(root)
    with pytest.raises(SonorantError, match=r"there are no recordings, only memo\.wma"):
        read_corpus(build(root / "phone", {"memo.wma": "x"}))


@pytest.mark.parametrize("name", ["chapter.txt", "book.txt", "transcript.txt"])
def test_a_long_recording_is_sent_to_split(make, name):
    with pytest.raises(SonorantError, match="sonorant split"):
        read_corpus(make({"chapter.wav": 610, name: f"{ONE}\n{THREE}\n"}))


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Adds a stranger's module to an empty registry."""
    registry = Registry()
    monkeypatch.setattr("sonorant.corpus.plugged.installed", lambda: registry)
    monkeypatch.syspath_prepend(tmp_path)

    def add(code):
        name = f"stranger_{abs(hash((tmp_path, code)))}"
        (tmp_path / f"{name}.py").write_text(code.replace("my_layout", name))
        importlib.invalidate_caches()
        registry.add_plugin(importlib.import_module(name), "strange")

    return add


PAGE = (ROOT / "docs/how-to/layout.md").read_text()
EXAMPLE = re.search(r"```python\n(.*?)```", PAGE, re.S)[1]
TAKES = '<takes><take file="a.wav" by="ann">Go on.</take><take file="lost.wav">No.</take></takes>'


def test_the_documented_plugin_is_found_by_its_entry_point(make, tmp_path):
    root = make({"x/takes.xml": TAKES, "x/a.wav": 20, "bob/b.wav": 20, "bob/b.txt": "Hi."})
    build(tmp_path, {
        "my_layout.py": EXAMPLE,
        "mine-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: mine\nVersion: 1\n",
        "mine-1.dist-info/entry_points.txt": "[sonorant]\nmine = my_layout\n",
    })  # fmt: skip
    command = [*SONORANT, "validate", root, "--json", "--jobs", "1"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True
    )
    report = json.loads(done.stdout)
    assert report["speakers"] == {"ann": 1, "bob": 1}
    assert "lost.wav: the audio cannot be read" in report["left_out"][0]


@pytest.mark.parametrize(
    ("old", "new", "kind", "cause"),
    [
        ("take.text", "1 // 0", PluginError, r"failed: ZeroDivisionError.*stranger_\d+.py, line"),
        ("take.text", "None", PluginError, "failed: TypeError"),
        ("yield CorpusEntry(", "yield (", PluginError, "gave a tuple"),
        (":read", ":absent", PluginError, "failed: AttributeError"),
        ("take.text", "open('absent')", SonorantError, "No such file"),
    ],
)
def test_a_plugins_fault_is_blamed_on_it(make, install, old, new, kind, cause):
    install(EXAMPLE.replace(old, new))
    with pytest.raises(kind, match=f"^the layout 'takes' of the package strange.*{cause}"):
        read_corpus(make({"takes.xml": TAKES, "a.wav": 2}))


def test_two_plugins_cannot_both_have_a_folder(make, install):
    install(EXAMPLE)
    install(EXAMPLE.replace('"takes":', '"again":'))
    with pytest.raises(SonorantError, match=r"'again' .* and .* 'takes' .*remove one"):
        read_corpus(make({"takes.xml": TAKES, "a.wav": 2}))


def test_a_plugin_that_takes_an_encoding_is_given_the_flag(make, install):
    install(
        EXAMPLE.replace("read(folder)", "read(folder, encoding)").replace("take.text", "encoding")
    )
    corpus = read_corpus(make({"takes.xml": TAKES, "a.wav": 2}), encoding="cp932")
    assert [recording.text for recording in corpus.recordings] == ["cp932"]
