"""One pass over the text, which turns it into spoken words."""

import re
from collections.abc import Iterator

from sonorant_english.text import tables
from sonorant_english.text.characters import clean
from sonorant_english.tokens import Break, Token

_BREAKS = {",": Break.COMMA, ";": Break.CLAUSE, ".": Break.STOP, "?": Break.QUESTION}
_SPACE = re.compile(r"\s*")
_PLAIN = re.compile(
    r"""([A-Za-z][a-z]{0,19}(?:'[a-z]{1,2})?)([,;.?]?)(?: (?![\s.])|(?=["\s]|\Z)(?! \.))"""
)
_VOWEL = re.compile("[aeiouy]")
SHORT_FORMS = frozenset(
    map(str.lower, (*tables.BEFORE_NAME, *tables.ABBREVIATIONS, *tables.DOTTED))
) | {name.lower() for name in tables.MONTH_NAMES}


def normalise(text: str) -> tuple[Iterator[Token], list[str]]:
    """The spoken words, lazily, and the pieces that cannot be spoken."""
    cleaned, left_out = clean(text)
    return _tokens(cleaned), left_out


def _tokens(text: str) -> Iterator[Token]:
    word, after, capital = "", Break.NONE, False
    for reading, first in _readings(text):
        for item in reading.split():
            if item in _BREAKS:
                after = max(after, _BREAKS[item])
                continue
            if word:
                yield Token(word.lower(), word[0].isupper(), after, capital)
            word, after, capital = item, Break.NONE, first.isupper()
    if word:
        yield Token(word.lower(), word[0].isupper(), max(after, Break.STOP), capital)


def _readings(text: str) -> Iterator[tuple[str, str]]:
    """The reading of each span, and the span's first character."""
    at = 0
    while at < len(text):
        if (plain := _PLAIN.match(text, at)) and _is_ordinary(plain):
            yield f"{plain[1].lower()} {plain[2]}", text[at]
            at = plain.end()
        elif (space := _SPACE.match(text, at)) and space[0]:
            if space[0].count("\n") > 1:
                yield ".", ""
            at = space.end()
        else:
            first = text[at]
            reading, at = _by_rule(text, at)
            yield reading, first


def _is_ordinary(plain: re.Match[str]) -> bool:
    """Whether no rule could apply. Most words are so, and need no rule to be compiled or run."""
    word, following = plain[1].lower(), plain.string[plain.end() : plain.end() + 2]
    if len(word) == 1:
        article = plain[1] == "a" or (plain[1] == "A" and not plain.start() and following.islower())
        return article and not plain[2] and following.isalpha() and following not in ("is", "an")
    if word in tables.BEFORE_NUMBER and following[:1].isdigit():
        return False
    return word not in SHORT_FORMS and word[1] != "'" and bool(_VOWEL.search(word))


def _is_coded_money(text: str, at: int) -> bool:
    code = re.match(r"([A-Za-z$]{2,3})\.? ?\d", text[at : at + 6])
    return bool(code and code[1] in tables.CURRENCY_CODES)


def _by_rule(text: str, at: int) -> tuple[str, int]:
    # Each module compiles its rules as it is imported, so it waits until they are needed.
    first, found = text[at], None
    if first.isascii() and first.isalnum() and not _is_coded_money(text, at):
        from sonorant_english.text import letters

        found = letters.ADDRESSES.read(text, at) or letters.RULES.read(text, at)
    amount = first in ".(" and text[at + 1 : at + 2].isdigit() and not text[at - 1 : at].isalnum()
    if not found and (amount or first.isdigit() or first in tables.CURRENCIES or first.isupper()):
        from sonorant_english.text import quantities

        found = quantities.RULES.read(text, at)
    if not found:
        from sonorant_english.text import marks

        found = marks.RULES.read(text, at)
    return found or ("", at + 1)
