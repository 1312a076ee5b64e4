"""What the front end does for SSML: spelling, dates and literal text."""

import string

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sonorant.api import Part
from sonorant.testing.tiny import LAYOUTS, blank_model
from sonorant_english.frontend import English
from sonorant_english.text.names import name_of

MODEL = blank_model(LAYOUTS[0])
ENGLISH = English(None, MODEL)
SEEDED = settings(derandomize=True, deadline=None, database=None)


def with_lexicon(entries):
    return English(None, MODEL.with_parts({"lexicon": Part(meta=entries)}))


def said(text, frontend=ENGLISH):
    return " ".join(
        word for part in frontend.passages(text) for word, _ in frontend.pronounce(part)
    )


def spelt(text):
    return ENGLISH.say_as(text, "characters", "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("M5V 3L9", "m five v three l nine"),
        ("5 m", "five m"),
        ("IV", "i v"),
        ("_/@#*-.,", "underscore slash at hash star dash dot comma"),
        ("\\|~^<b>", "backslash bar tilde caret less than b greater than"),
        ("Ж", "cyrillic zhe"),
        ("e\u0301", "e acute"),
        ("中", "ideograph four e two d"),
        (" ", "space"),
    ],
)
def test_spelling(text, expected):
    assert said(spelt(text)) == said(spelt(ENGLISH.literal(text))) == expected


def test_a_spelt_letter_is_not_a_word_even_of_the_lexicon():
    own = with_lexicon({"a": ["B IY1"], "i": ["B IY1"]})
    assert [phones for _, phones in own.pronounce(f"{spelt('aI')} go")][:2] == ["EY1", "AY1"]


@SEEDED
@given(
    st.text(string.printable.strip() + "éЖ中🎄\x00", min_size=1, max_size=6),
    st.sampled_from(["$", "5", "Chapter", "May", "Call", "www.", "Dr.", "1 -"]),
    st.sampled_from(["km", "%", "pm", "million", ".com", "= 3", "Street"]),
)
def test_spelling_passes_by_its_neighbours(text, left, right):
    names = " ".join(map(name_of, text)).lower()
    assert said(spelt(text)) == names
    assert f" {names} " in said(f"{left} {spelt(text)} {right}")
    assert "\n" not in spelt(text)


def test_only_the_cases_of_a_letter_share_a_name():
    named = {}
    for character in map(chr, range(0x3400)):
        first = named.setdefault(name_of(character).lower(), character)
        assert first.lower() == character.lower()
    assert "" not in named


@pytest.mark.parametrize(
    ("text", "format", "expected"),
    [
        ("19871203", "yyyymmdd", "december third nineteen eighty seven"),
        ("19871203", "", "december third nineteen eighty seven"),
        ("19871203", "ymd", "december third nineteen eighty seven"),
        ("051203", "yymmdd", "december third oh five"),
        ("12031987", "mmddyyyy", "december third nineteen eighty seven"),
        ("12031987", "ddmmyyyy", "march twelfth nineteen eighty seven"),
        ("198712", "yyyymm", "december nineteen eighty seven"),
        ("????1203", "yyyymmdd", "december third"),
        ("1987????", "", "nineteen eighty seven"),
        ("1399", "mmdd", "thirteen ninety nine"),
    ],
)
def test_dates_without_separators(text, format, expected):
    assert said(ENGLISH.say_as(text, "date", format)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Put it in <head> now", "put it in head now"),
        ("x <i> y &lt; z", "x i y and l t z"),
        ("So.[2] see [it](here)", "so two see it here"),
        ("Pay $5 & 2*3", "pay five dollars and two times three"),
    ],
)
def test_literal_text_is_not_markup(text, expected):
    assert "".join(map(ENGLISH.literal, text)) == ENGLISH.literal(text)
    assert said(ENGLISH.literal(text)) == expected


def test_the_lexicon_applies_to_literal_text_and_made_up_words():
    own = with_lexicon({"c#": ["S IY1"], "phonabc": ["N AY1"]})
    spoken = own.pronounce(own.literal("C# Phonabc phonabc's"))
    assert list(spoken) == [("c#", "S IY1"), ("phonabc", "N AY1"), ("phonabc's", "N AY1 Z")]
