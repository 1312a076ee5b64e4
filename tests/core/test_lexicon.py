import pytest

import sonorant
from sonorant import SonorantError
from sonorant.speaking.lexicon import parse_lexicon
from support import QUICK

ENTRIES = {"café": ["K AE F EY"], "sql": ["S IY K W AH L", "EH S K Y UW EH L"]}
ROWS = [("Café", "K AE F EY"), ("SQL", "S IY K W AH L"), ("sql(2)", "EH S K Y UW EH L")]


@pytest.mark.parametrize(
    "top", ["", "Word{}Pronunciation\n", "Fixes\n\nWORD{}PHONES\n", "# mine\n"]
)
@pytest.mark.parametrize("separator", [" ", "\t", ",", ";", "|", " = ", ": "])
def test_a_lexicon_reads_the_same_however_it_was_saved(top, separator):
    rows = "\n\n".join(separator.join(row) for row in ROWS)
    assert parse_lexicon(top.format(separator) + rows) == ENTRIES


def test_quoted_cells_other_columns_and_scores():
    rows = "".join(f'"{phones}","a, note","{word}"\n' for word, phones in ROWS)
    assert parse_lexicon(f"phones,note,word\n{rows},,\n") == ENTRIES
    assert parse_lexicon("a\t0.99\t0.1\tə") == {"a": ["ə"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a AH\nb\n", "line 2: expected a word"), ("dog D OH G", "'dog' has the unknown phone 'oh'"),
     ("", "no entry"), ("new york\tN UW", "phones are for one word")],
)  # fmt: skip
def test_a_mistake_names_the_file_and_the_cause(tmp_path, text, cause):
    (path := tmp_path / "mine.txt").write_text(text)
    with pytest.raises(SonorantError, match=f"mine.txt: .*{cause}"):
        sonorant.load("slt", {"lexicon": str(path)})


def test_it_changes_what_is_said(cli, tmp_path):
    (path := tmp_path / 'my "words".txt').write_text("My words\nC++ s iy\nbirch b ow t\n", "utf-16")
    _, output, _ = cli("phones", "--lexicon", path, "A birch's C++.")
    assert output == "a\tAH0\nbirch's\tB OW1 T S\nc++\tS IY1\n"
    cli("say", "--lexicon", path, "A birch.", "-o", tmp_path / "a.wav")
    cli("say", "A boat.", "-o", tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()


@pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")
def test_a_voice_keeps_the_lexicon_that_it_was_trained_with(corpus, tmp_path):
    (tmp_path / "words.txt").write_text("sister S IH1 S T AH0\nzoo Z OW1\n")
    (tmp_path / "my.toml").write_text('LEXICON = "words.txt"\nGenerator = "ML"\n')
    path, config = tmp_path / "x.voice", tmp_path / "my.toml"
    sonorant.train(corpus, path, config=config, overrides=QUICK, max_utterances=3, jobs=1)
    (tmp_path / "words.txt").write_text("zoo Z IY1\n")
    aligned = sonorant.align(path, corpus, jobs=1)["take00"].phones
    assert "s ih s t ax" in " ".join(phone.text for phone in aligned)
    assert sonorant.pronounce("zoo", path) == [("zoo", "Z OW1")]
    later = sonorant.pronounce("sister zoo", path, {"lexicon": str(tmp_path / "words.txt")})
    assert later == [("sister", "S IH1 S T AH0"), ("zoo", "Z IY1")]


def read(tmp_path, rows, text, voice="slt"):
    (path := tmp_path / "words.txt").write_text(rows)
    return sonorant.pronounce(text, voice, {"lexicon": str(path)})


@pytest.mark.parametrize(
    ("voice", "rows", "text", "meant"),
    [
        ("kerstin", "Lkw Lastkraftwagen", "Ein LKW, zwei Lkws", "Ein Lastkraftwagen, zwei Lkws"),
        ("kerstin", "Pkw Auto\nHaus h aʊ s\nMaus m aʊ s", "Pkw", "Auto"),
        (
            "kerstin",
            "New York\tNju Jork\nz.Hd.\tzu Händen",
            "new  York z.Hd. Ida",
            "Nju Jork zu Händen Ida",
        ),
        ("kerstin", "Los -> los\nLos Angeles = Loss Änschelis", "Los Angeles", "Loss Änschelis"),
        ("slt", "SQL sequel\nty thank you", "SQL's, sql, Ty.", "Sequel's, sql, Thank you."),
        ("slt", "word,respelling\nC#,see sharp\nb4,before", "C# b4 b44", "see sharp before b44"),
        ("slt", "# a -> b\nOK => ow k\nhm → hmm, 2", "OK hm", "ow k hmm, 2"),
    ],
)
def test_a_row_may_respell_a_word_or_a_phrase(tmp_path, voice, rows, text, meant):
    found, expected = read(tmp_path, rows, text, voice), sonorant.pronounce(meant, voice)
    assert [phones for _, phones in found] == [phones for _, phones in expected]


@pytest.mark.parametrize("entry", ["m a u s", "/maus/", "maʊs", "m ˈaʊ s"])
def test_phones_are_still_phones_and_pass_by_the_normaliser(tmp_path, entry):
    found = read(tmp_path, f"mp3 {entry}\nkm {entry}", "MP3, 2 km", "kerstin")
    assert [word for word, _ in found] == ["MP3", "zwei", "km"]
    assert found[0][1] == found[2][1]
    assert found[0][1].split()[::3] in (["m", "s"], ["m"])


@pytest.mark.parametrize(
    ("rows", "text", "expected"),
    [
        ("IT AY1 T IY1", "Ask IT about it", {"IT": "AY1 T IY1", "it": "IH1 T"}),
        ("SAT S AA1 T\nzoo Z OW1", "a SAT sat", {"SAT": "S AA1 T", "sat": "S AE1 T"}),
        ("Nice N IY1 S\nnice N EY1 S", "NICE Nice", {"nice": "N EY1 S", "Nice": "N IY1 S"}),
        ("NGINX EH1 N\nzoo Z OW1", "nginx", {"NGINX": "EH1 N"}),
        ("THE DH IY1\nZOO Z OW1", "the Zoo", {"the": "DH IY1", "zoo": "Z OW1"}),
    ],
)
def test_the_exact_case_wins_and_capitals_leave_a_small_word_alone(tmp_path, rows, text, expected):
    assert dict(read(tmp_path, rows, text)).items() >= expected.items()


def test_a_voice_keeps_its_respellings_until_a_later_row_replaces_them(tmp_path):
    (path := tmp_path / "words.txt").write_text("zed -> sea")
    sonorant.export("slt", voice := tmp_path / "a.voice", overrides={"lexicon": str(path)})
    assert sonorant.pronounce("zed", voice) == [("sea", "S IY1")]
    assert read(tmp_path, "zed Z IY1", "zed", voice) == [("zed", "Z IY1")]
