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
     ("", "no entry"), ("new york\tN UW", "one word")],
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
