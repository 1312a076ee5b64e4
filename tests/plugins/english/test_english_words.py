"""The lexicon, morphology, variants and syllables."""

import pytest

from sonorant_english.lexicon import LEXICON, look_up
from sonorant_english.phones import syllables
from sonorant_english.text.scanner import normalise
from sonorant_english.variants import pronunciations
from sonorant_english.words import pronounce


def test_the_search_agrees_with_reading_the_file():
    lines = LEXICON.read_text(encoding="utf-8").splitlines()
    for line in (*lines[::97], lines[-1]):
        word, *variants = line.split("\t")
        assert look_up(word) == tuple(variants)
        assert look_up(word + "qqq") == ()
    assert look_up("") == look_up("~") == ()


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("walrus's", "W AO1 L R AH0 S IH0 Z"),
        ("sonnet's", "S AA1 N IH0 T S"),
        ("trumpetless", "T R AH1 M P AH0 T L AH0 S"),
        ("pianoed", "P IY0 AE1 N OW0 D"),
        ("unfriendliness", "AH0 N F R EH1 N D L IY0 N AH0 S"),
        ("colourised", "K AH1 L ER0 AY2 Z D"),
        ("thundersnake", "TH AH1 N D ER0 S N EY2 K"),
        ("re-tweet", "R IY0 T W IY1 T"),
        ("jumpin'", "JH AH1 M P IH0 N"),
    ],
)
def test_a_missing_word_is_built_from_its_parts(word, expected):
    assert not look_up(word)
    assert pronounce(word)[0] == expected


@pytest.mark.parametrize(
    ("text", "index", "expected"),
    [
        ("I read it yesterday.", 1, "R EH1 D"),
        ("I will read it.", 2, "R IY1 D"),
        ("Did she read it?", 2, "R IY1 D"),
        ("Have you read it?", 2, "R EH1 D"),
        ("a record", 1, "R EH1 K ER0 D"),
        ("to record", 1, "R IH0 K AO1 R D"),
        ("We object.", 1, "AH0 B JH EH1 K T"),
        ("the subject", 1, "S AH1 B JH IH0 K T"),
        ("Close the door.", 0, "K L OW1 Z"),
        ("It is close.", 2, "K L OW1 S"),
        ("They live here.", 1, "L IH1 V"),
        ("a live show", 1, "L AY1 V"),
        ("the cold wind", 2, "W IH1 N D"),
        ("Wind the clock.", 0, "W AY1 N D"),
        ("a lead pipe", 1, "L EH1 D"),
        ("Lead the way.", 0, "L IY1 D"),
        ("no use", 1, "Y UW1 S"),
        ("Use soap.", 0, "Y UW1 Z"),
        ("to estimate", 1, "EH1 S T AH0 M EY2 T"),
        ("the apple", 0, "DH IY0"),
        ("the hour", 0, "DH IY0"),
        ("the union", 0, "DH AH0"),
        ("the FBI", 0, "DH IY0"),
        ("FBI", 0, "EH1 F B IY1 AY1"),
        ("plan A", 1, "EY1"),
        ("for me", 0, "F ER0"),
        ("What for?", 1, "F AO1 R"),
    ],
)
def test_the_variant_suits_the_neighbours(text, index, expected):
    assert pronunciations(list(normalise(text)[0]), {})[index][0] == expected


@pytest.mark.parametrize(
    ("pronunciation", "expected"),
    [
        ("EH1 K S T R AH0", "eh k|s t r ax"),
        ("S IH1 NG ER0", "s ih ng|er"),
        ("AE1 T L AH0 S", "ae t|l ax s"),
        ("K EY1 AA0 S", "k ey|aa s"),
        ("HH M", "hh m"),
    ],
)
def test_syllables_take_the_longest_onset(pronunciation, expected):
    assert "|".join(" ".join(s.phones) for s in syllables(pronunciation)) == expected
