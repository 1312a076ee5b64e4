"""British spellings, compounds, interjections and the supplement."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sonorant_english import interjections
from sonorant_english.lexicon import SUPPLEMENT, look_up
from sonorant_english.morphology import compound, derived
from sonorant_english.phones import CONSONANTS, VOWELS, radio
from sonorant_english.words import pronounce

PHONES = VOWELS.keys() | CONSONANTS.keys()
SPELLINGS = """
    millilitres:milliliters sabre:saber centring:centering meagre:meager centrepiece:centerpiece
    odours:odors savoury:savory favourably:favorably paralysing:paralyzing apologised:apologized
    organisations:organizations colourise:colorize catalogued:cataloged anaemia:anemia
    paediatric:pediatric oestrogen:estrogen diarrhoea:diarrhea foetal:fetal fuelled:fueled
    counsellors:counselors marvellous:marvelous instalments:installments skilful:skillful
    pretence:pretense defenceless:defenseless manoeuvring:maneuvering manoeuvred:maneuvered
    mouldy:moldy sceptical:skeptical cheques:checks ploughed:plowed practising:practicing
"""


@pytest.mark.parametrize("pair", SPELLINGS.split())
def test_a_british_spelling_finds_the_american_entry(pair):
    british, american = pair.split(":")
    assert derived(british, lambda word: look_up(word) * (word == american)) == look_up(american)[0]


def test_an_adverb_in_ically_has_no_syllable_for_its_al():
    assert derived("basically", {"basic": ("B EY1 S IH0 K",)}.get) == "B EY1 S IH0 K L IY0"


def test_a_british_stem_takes_affixes():
    assert derived("fibreless", {"fiber": ("F AY1 B ER0",)}.get) == "F AY1 B ER0 L AH0 S"


@pytest.mark.parametrize("word", ["hours", "pouring", "raised", "shoes", "called", "tired"])
def test_an_ordinary_word_is_not_respelt(word):
    traps = {"hors", "poring", "raized", "shes", "caled", "tiered"}
    assert derived(word, lambda other: ("T R AE1 P",) * (other in traps)) is None


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("cloudstream", "K L AW1 D S T R IY2 M"),
        ("timeblock", "T AY1 M B L AA2 K"),
        ("windfarms", "W IH1 N D F AA2 R M Z"),
    ],
)
def test_a_compound_keeps_the_sounds_of_its_parts(word, expected):
    assert not look_up(word)
    assert pronounce(word) == (expected,)


@pytest.mark.parametrize("word", ["carpet", "legend", "farthing", "stableman", "mandate"])
def test_a_word_is_not_split_by_chance(word):
    assert compound(word, look_up) is None


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("mmmmm", "M M"),
        ("hmmmm", "HH M M"),
        ("shhhh", "SH SH"),
        ("pssst", "P S S T"),
        ("brrr", "B ER1"),
        ("awww", "AO1"),
        ("noooo", "N OW1"),
        ("yesss", "Y EH1 S"),
        ("heyy", "HH EY1"),
        ("goooood", "G UH1 D"),
        ("helllooo", "HH AH0 L OW1"),
        ("pleeease", "P L IY1 Z"),
        ("hahahaha", "HH AA1 HH AA1 HH AA1 HH AA1"),
    ],
)
def test_an_interjection_is_a_sound(word, expected):
    assert pronounce(word)[0] == expected


def test_a_word_of_many_runs_is_not_searched():
    asked = []
    assert interjections.sound("aaabbb" * 20, asked.append) is None
    assert not asked


def test_the_supplement_is_well_formed_and_hidden_by_no_entry():
    for line in SUPPLEMENT.read_text(encoding="utf-8").splitlines()[1:]:
        word, *variants = line.split("\t")
        assert look_up(word) == tuple(variants)
        assert all("1" in variant and set(radio(variant)) <= PHONES for variant in variants)
    assert pronounce("chatbots") == ("CH AE1 T B AA2 T S",)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.text("aeiouhlmrsgt", min_size=1, max_size=14))
def test_any_letters_have_a_pronunciation(word):
    phones = radio(pronounce(word)[0])
    assert phones
    assert set(phones) <= PHONES


def test_a_suffix_finds_the_stem_that_spelling_rules_allow():
    entries = {"mince": "M IH1 N S", "minc": "M IH1 NG K", "ferry": "F EH1 R IY0"}
    entries = {word: (phones,) for word, phones in {**entries, "offer": "AO1 F ER0"}.items()}
    assert derived("mincer", entries.get) == "M IH1 N S ER0"
    assert derived("offerer", entries.get) == "AO1 F ER0 ER0"
    assert derived("ferris", entries.get) is None
