"""Homographs: the table, the bundled model, and the learner."""

import subprocess
import sys

import pytest

import sonorant
from sonorant.api import SonorantError
from sonorant_english.homographs import model, table
from sonorant_english.phones import CONSONANTS, VOWELS, radio
from sonorant_english.text.scanner import normalise
from sonorant_english.variants import pronunciations


def offered(text, word, lexicon=None):
    tokens = list(normalise(text)[0])
    return pronunciations(tokens, lexicon or {})[[token.text for token in tokens].index(word)]


@pytest.mark.parametrize(
    ("text", "word", "expected"),
    [
        ("Combine the rice with the beans.", "combine", "K AH0 M B AY1 N"),
        ("They liked your resume.", "resume", "R EH1 Z AH0 M EY2"),
        ("Resume the download.", "resume", "R IH0 Z UW1 M"),
        ("Your coupon is invalid.", "invalid", "IH2 N V AE1 L AH0 D"),
        ("The bass is too loud.", "bass", "B EY1 S"),
        ("Our neighbour is Polish.", "polish", "P OW1 L IH0 SH"),
        ("Please polish the mirror.", "polish", "P AA1 L IH0 SH"),
        ("see you in august", "august", "AA1 G AH0 S T"),
        ("PLEASE CLOSE THE GATE", "close", "K L OW1 Z"),
        ("She rejects the offer.", "rejects", "R IH0 JH EH1 K T S"),
        ("Both contracts were void.", "contracts", "K AA1 N T R AE2 K T S"),
        ("It compresses the image.", "compresses", "K AH0 M P R EH1 S IH0 Z"),
        ("The store closes.", "closes", "K L OW1 Z IH0 Z"),
        ("The record's cover is torn.", "record's", "R EH1 K ER0 D Z"),
        ("You should re-read it.", "re-read", "R IY0 R IY1 D"),
        ("We used to swim.", "used", "Y UW1 S T"),
        ("They are used to the noise.", "used", "Y UW1 S T"),
        ("It was used to cut glass.", "used", "Y UW1 Z D"),
        ("We used it.", "used", "Y UW1 Z D"),
    ],
)
def test_the_reading_suits_the_sentence(text, word, expected):
    assert dict(sonorant.pronounce(text))[word] == expected


def test_every_reading_is_well_formed_and_offered_to_the_aligner():
    for word, _, *readings, _, _ in table.rows():
        assert readings[0] != readings[1]
        for reading in readings:
            assert reading.count("1") == 1
            assert set(radio(reading)) <= VOWELS.keys() | CONSONANTS.keys()
            assert radio(reading) in map(radio, offered(f"the {word} here", word))


def test_a_word_that_only_looks_inflected_is_no_homograph():
    assert [table.find(word) for word in ("leads", "houses", "reads", "contents", "s")] == [
        None
    ] * 5


def test_the_users_lexicon_comes_first():
    assert offered("Close it.", "close", {"close": ["K L AA1 S"]}) == ("K L AA1 S",)


def test_the_sentence_before_changes_nothing():
    alone = offered("Record it.", "record")
    assert offered("I want the. Record it.", "record") == alone


def test_the_model_is_small_and_waits_for_a_homograph():
    assert model.HOMOGRAPH_MODEL.stat().st_size + table.TABLE.stat().st_size <= 300_000
    script = """if True:
        import sys, sonorant
        for text in ("Good morning.", "Close it."):
            sonorant.pronounce(text)
            print("sonorant_english.homographs.model" in sys.modules)"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["False", "True"]


@pytest.mark.parametrize("content", [b"", b"not an array", None])
def test_a_damaged_or_missing_model_is_named(tmp_path, content):
    if content is not None:
        (tmp_path / "broken").write_bytes(content)
    with pytest.raises(SonorantError, match="broken"):
        model.load(tmp_path / "broken")
