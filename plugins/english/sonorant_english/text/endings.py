"""Where a text can be cut, so that its two parts are read as the whole would be."""

import re

from sonorant.context import last_word
from sonorant_english.text import tables
from sonorant_english.text.scanner import SHORT_FORMS

_PAIRS = (("<!--", "-->"), ("<script", "</script"), ("<style", "</style"))
_WORD = re.compile(r"[A-Za-z][a-z'’-]*[a-z]|\d+")


def _inside_markup(text: str, at_blank_line: bool) -> bool:
    if "<" in text:
        lower = text.lower()
        if any(lower.rfind(start) > lower.rfind(end) for start, end in _PAIRS):
            return True
    if at_blank_line:
        return False
    near = text[-500:]
    heading = near.rstrip(" ").rpartition("\n")[2].startswith("#")
    unclosed = near.rfind("<") > near.rfind(">") or near.rfind("[") > near.rfind("]")
    emphasis = "*" in near and len(re.findall(r"\*+", near)) % 2
    return bool(heading or unclosed or emphasis or near.count("~~") % 2)


def is_whole(text: str, following: str) -> bool:
    """For `cut_passages`. A doubt leaves the text together, which only delays it."""
    if _inside_markup(text, not following):
        return False
    if not following:
        return True
    word, mark = last_word(text)
    if mark != ".":
        return following.isupper()
    if not _WORD.fullmatch(word) or (word := word.lower()) in SHORT_FORMS:
        return False
    if word.isdigit():
        # Alone on its line so far, it numbers an item.
        return following.isupper() and " " in text.strip().rpartition("\n")[2].strip()
    return word not in tables.BEFORE_NUMBER and any(vowel in word for vowel in "aeiouy")
