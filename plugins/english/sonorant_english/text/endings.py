"""Where a text can be cut, so that its two parts are read as the whole would be."""

import re

from sonorant.context import FLUSH, last_word
from sonorant.text import ends_in_page_number, inside_markup
from sonorant_english.text import tables
from sonorant_english.text.escapes import SPELT

_WORD = re.compile(rf"[A-Za-z{SPELT}][a-z'’-]*[a-z]|\d+")
_LONGEST_UNIT = 4


def _inside_formula(near: str) -> bool:
    unclosed = near.rfind("\\(") > near.rfind("\\)") or near.rfind("\\[") > near.rfind("\\]")
    return unclosed or near.count("$$") % 2 == 1


def surely_ends(text: str, following: str) -> bool:
    """Whether the mark that ends the text ends a sentence, given the next letter.

    The scanner shows no kind anything across such an end, so a cut there changes no word.
    """
    word, mark = last_word(text)
    if mark != "." and text.rstrip()[-1] in "\"'”’":
        return False  # A tag may follow, as in '"Why?" Tom asked.'
    if mark != "." or word.isdigit():
        return following.isupper()
    if not _WORD.fullmatch(word) or (word := word.lower()) in tables.SHORT_FORMS:
        return False
    if following.islower() and len(word) <= _LONGEST_UNIT:
        return False
    return word not in tables.BEFORE_NUMBER and any(vowel in word for vowel in "aeiouy")


def is_whole(text: str, following: str) -> bool:
    """Tell `cut_passages` whether it may cut after a text. A doubt only delays the text."""
    if inside_markup(text, not following) or _inside_formula(text[-1000:]):
        return False
    if not following:
        return FLUSH in text[-9:] or not ends_in_page_number(text)
    # A number that is alone on its line so far numbers an item.
    numbers_item = text[-80:].rstrip().rpartition("\n")[2].strip().removesuffix(".").isdigit()
    return not numbers_item and surely_ends(text, following)
