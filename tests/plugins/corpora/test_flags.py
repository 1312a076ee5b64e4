"""Speakers and encodings: what a known layout settles, and what the flags do."""

import json

import pytest

from corpus_files import ONE, THREE, TWO, build, lines
from sonorant import SonorantError, SonorantWarning
from sonorant.corpus.readers import read_corpus

BLANK = {"a": "ann", "b": "bob", "c": ""}
POLISH = "Zażółć gęślą jaźń."


def speakers(*folders, **flags):
    """Return the speakers in order of their recordings' lengths."""
    recordings = sorted(read_corpus(folders, **flags).recordings, key=lambda r: r.seconds)
    return [recording.speaker for recording in recordings]


def beside(*stems):
    return {
        f"{s}{end}": c for n, s in enumerate(stems, 2) for end, c in ((".wav", n), (".txt", ONE))
    }


def listed(name, row, *paths):
    rows = (row.format(path=path, id=path.rpartition("/")[2][:-4]) for path in paths)
    return {name: "\n".join(rows)} | {path: tenths for tenths, path in enumerate(paths, 2)}


def book(home, title, tenths):
    name = f"{title}_01_f000001"
    return {f"{home}/{title}/metadata.csv": f"{name}|{ONE}|{ONE}"} | {
        f"{home}/{title}/wavs/{name}.wav": tenths
    }


OPENSLR = "gum_03209_00443170675.wav", "gum_01234_00443170676.wav"
KNOWN = {
    "sittings": (beside("day1/a", "day2/a"), ["set", "set"]),
    "sittings of two": (beside("ann/day1/a", "ann/day2/a", "bob/day1/a"), ["ann", "ann", "bob"]),
    "Piper Recording Studio": (
        beside("en/0000000001_0300000050_General/1", "en/3000000001_3000000300_Chat/2"),
        ["en", "en"],
    ),
    "CSS10": (
        listed("transcript.txt", f"{{path}}|{ONE}|{ONE}|2.5", "tale/tale_0.wav", "saga/saga_0.wav"),
        ["set", "set"],
    ),
    "M-AILABS": (
        book("by_book/female/ann", "tale", 2)
        | book("by_book/female/ann", "saga", 3)
        | book("by_book/male/bob", "tale", 4),
        ["ann", "ann", "bob"],
    ),
    "M-AILABS, one reader": (book("ann", "tale", 2) | book("ann", "saga", 3), ["ann", "ann"]),
    "OpenSLR": (listed("line_index.tsv", f"{{id}}\t{ONE}", *OPENSLR), ["gum_03209", "gum_01234"]),
    "MLS": (
        listed(
            "transcripts.txt", "{id}\tgo on", "audio/12/7/12_7_00.wav", "audio/34/7/34_7_00.wav"
        ),
        ["12", "34"],
    ),
    "AISHELL-3": (
        listed(
            "content.txt", "{id}.wav\t广 州", *(f"wav/SSB000{n}/SSB000{n}0001.wav" for n in (5, 9))
        ),
        ["SSB0005", "SSB0009"],
    ),
    "OpenSLR, with a column": (
        {
            "utt_spk_text.tsv": f"a\t7ab05\t{ONE}\nb\t0e6aa\t{ONE}",
            "data/0/a.wav": 2,
            "data/1/b.wav": 3,
        },
        ["7ab05", "0e6aa"],
    ),
    "a number with a point": (
        {"metadata.csv": f"file|speaker|text\na|1|{ONE}\nb|1.0|{ONE}", "a.wav": 2, "b.wav": 3},
        ["1", "1"],
    ),
    "listings in parts": (
        {"one.txt": f"a|{ONE}", "two.txt": f"b|{TWO}", "a.wav": 2, "b.wav": 3},
        ["set", "set"],
    ),
}


@pytest.mark.parametrize(("files", "expected"), KNOWN.values(), ids=KNOWN)
def test_the_speakers_of_a_known_layout(tmp_path, files, expected):
    assert speakers(build(tmp_path / "set", files)) == expected


def test_folders_that_are_given_are_speakers_unless_the_flag_says_one(tmp_path):
    days = build(tmp_path, beside("day1/a", "day2/a")) / "day1", tmp_path / "day2"
    assert speakers(*days) == ["day1", "day2"]
    assert speakers(*days, speakers="one") == ["day1", "day1"]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("one", ["set", "set"]),
        ("folders", ["day1", "day2"]),
        ("^([^_]+)_", ["x", "y"]),
        (r"day\d/(\w+)/", ["calm", "calm"]),
    ],
)
def test_the_flag_overrules_a_header(tmp_path, rule, expected):
    a, b = "wavs/day1/calm/x_1.wav", "wavs/day2/calm/y_1.wav"
    rows = f"file|speaker|text\n{a}|ann|{ONE}\n{b}||{TWO}"
    root = build(tmp_path / "set", {"metadata.csv": rows, a: 2, b: 3})
    assert speakers(root, speakers=rule) == expected
    assert read_corpus(root, speakers=rule).layouts[0].endswith(f"speaker from --speakers {rule}")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"speakers": "folder"}, "--speakers takes one, folders.*no group"),
        ({"speakers": "(a"}, "--speakers takes one, folders.*missing"),
        ({"speakers": "(.+)_"}, "finds no speaker in 'a.wav'"),
        ({"columns": "id,text"}, "--columns is for a table.*text beside audio"),
        ({"encoding": "klingon"}, "^'klingon' is not a text encoding"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(tmp_path, flags, cause):
    with pytest.raises(SonorantError, match=cause):
        read_corpus(build(tmp_path, beside("a")), **flags)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("metadata.csv", f"a|ann|{ONE}\nb|bob|{TWO}\nc||{THREE}"),
        ("metadata.csv", f"file,speaker,text\na,ann,{ONE}\nc, ,{THREE}\nb,bob,{ONE}"),
        ("metadata.csv", f"file,speaker,text\na,ann,{ONE}\nc,N/A,{THREE}\nb,bob,{ONE}"),
        (
            "metadata.jsonl",
            lines(*({"file": f, "text": ONE, "speaker": s} for f, s in BLANK.items())),
        ),
    ],
    ids=["a table", "a space", "N/A", "JSON"],
)
def test_a_blank_speaker_is_named_and_is_no_other_speaker(tmp_path, name, rows):
    root = build(tmp_path, {name: rows, "a.wav": 2, "b.wav": 3, "c.wav": 4})
    assert speakers(root) == ["ann", "bob"]
    (line,) = read_corpus(root).left_out
    assert "line 3: its speaker is blank" in line


@pytest.mark.parametrize("name", ["a", "a.wav"])
def test_one_name_beside_the_listing_and_in_wavs_needs_its_path(tmp_path, name):
    root = build(tmp_path, {"metadata.csv": f"{name}|{ONE}", "a.wav": 2, "wavs/a.wav": 3})
    with pytest.raises(SonorantError, match=r"could be .*a\.wav or .*wavs.a\.wav: give its path"):
        read_corpus(root)
    for path, seconds in (("./a.wav", 0.2), ("wavs/a.wav", 0.3)):
        build(root, {"metadata.csv": f"{path}|{ONE}"})
        assert [recording.seconds for recording in read_corpus(root).recordings] == [seconds]


def test_one_name_in_two_folders_of_audio_needs_its_path_unless_they_are_copies(tmp_path):
    root = build(tmp_path, {"metadata.csv": f"a|{ONE}", "wavs/a.wav": 2, "wavs22/a.wav": 3})
    assert [recording.seconds for recording in read_corpus(root).recordings] == [0.2]
    with pytest.raises(SonorantError, match="give its path"):
        read_corpus(build(root, {"audio/a.wav": 4}))


ROWS = f"a|{ONE}\nb|{POLISH}"


@pytest.mark.parametrize(
    ("files", "given"),
    [
        ({"wavs/a.txt": ONE, "wavs/b.txt": f"\n{POLISH}"}, ""),
        ({"txt/a.txt": ONE, "txt/b.txt": f"\n{POLISH}"}, "wavs"),
        ({"metadata.csv": ROWS}, ""),
        ({"metadata.csv": ROWS}, "wavs"),
        ({"train.txt": ROWS, "val.txt": f"a|{ONE}"}, ""),
        ({"wav.scp": "a wavs/a.wav\nb wavs/b.wav", "text": ROWS.replace("|", " ")}, ""),
    ],
)
def test_a_code_page_is_refused_until_it_is_named(tmp_path, files, given):
    root = build(tmp_path / "set", {"wavs/a.wav": 2, "wavs/b.wav": 3})
    for name, text in files.items():
        (build(root, {name: ""}) / name).write_text(text, "cp1250")
    with pytest.raises(SonorantError, match=r"(txt|csv|text): line 2 is not .*--encoding"):
        read_corpus(root / given)
    recordings = read_corpus(root / given, encoding="cp1250").recordings
    assert [recording.text for recording in recordings] == [ONE, POLISH]


def test_a_licence_in_a_code_page_stops_nothing(tmp_path):
    root = build(tmp_path, {"train.txt": ROWS, "a.wav": 2, "b.wav": 3})
    (root / "licence.txt").write_text("© Zoë, as a gift", "cp1252")
    assert len(read_corpus(root).recordings) == 2


def test_the_flag_does_not_garble_a_file_in_utf8_unremarked(tmp_path):
    with pytest.warns(SonorantWarning, match=r"a\.txt is valid UTF-8"):
        read_corpus(build(tmp_path, {"a.wav": 2, "a.txt": "Café."}), encoding="cp1252")


def test_validate_takes_the_flags_and_says_what_they_settled(cli, tmp_path):
    root = build(tmp_path, {"a_1.wav": 20, "b_1.wav": 20})
    (root / "metadata.csv").write_text("x;a_1;Café.\ny;b_1;Go on.", "cp1252")
    flags = "--columns", "-,id,text", "--speakers", "(.)_", "--encoding", "cp1252"
    report = json.loads(cli("validate", root, *flags, "--json", "-j1")[1])
    how = "a table, by --columns; text from column 3 ('Café.'); speaker from --speakers (.)_"
    assert report["layouts"] == [f"{root / 'metadata.csv'}: {how}"]
    assert report["speakers"] == {"a": 1, "b": 1}


@pytest.mark.parametrize(
    "command", ["train -o x.voice", "adapt slt -o x.voice", "eval slt", "align slt -o x"]
)
def test_each_command_passes_the_flags_to_the_reader(cli, tmp_path, monkeypatch, command):
    """Only with both the encoding and the columns does the reader get as far as the pattern."""
    monkeypatch.chdir(build(tmp_path, {"set/a.wav": 2}))
    (tmp_path / "set/metadata.csv").write_text(f"a|Café au lait.|{ONE}", "cp1252")
    flags = "--columns=id,text,-", "--encoding=cp1252", "--speakers=(z)"
    status, _, errors = cli(*command.split(), "set", *flags)
    assert (status, "finds no speaker in 'a.wav'" in errors) == (1, True)
