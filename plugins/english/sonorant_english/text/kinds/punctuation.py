"""Marks that give pauses, signs that are read by name, and spelt characters."""

from sonorant_english.lexicon import look_up
from sonorant_english.text import escapes, numbers
from sonorant_english.text.context import before, word_before
from sonorant_english.text.kinds.words import say_word
from sonorant_english.text.names import name_of
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match
from sonorant_english.text.tables import BEFORE_NUMBER, CURRENCIES, SYMBOLS

KINDS = Kinds()

_PAUSES = {**dict.fromkeys(",()[]{}|", ","), ";": ";", ":": ";", ".": ".", "!": ".", "?": "?"}


@KINDS.add(".", "".join((*_PAUSES, *SYMBOLS, *CURRENCIES)), Evidence.DEFAULT)
def _single(match: Match) -> str:
    mark = match[0]
    return CURRENCIES[mark][1] if mark in CURRENCIES else _PAUSES.get(mark) or SYMBOLS[mark]


@KINDS.add(r"\.(?:\.| \.(?!\w)){1,64}", ".")
def _ellipsis(match: Match) -> str:
    return ","


@KINDS.add(r"\$(?=[A-Za-z_{])", "$")
def _shell_variable(match: Match) -> str:
    return "dollar"


@KINDS.add(r"<(/?)([A-Za-z]{1,30}(?:[ _-][A-Za-z]{2,30})?\d{0,2})>(?![A-Za-z\d])", "<")
def _name_in_angle_brackets(match: Match) -> str:
    """Read a key, a tag or a placeholder, as in "press <Enter>"."""
    name = match[2].rstrip("0123456789")
    words = name.replace("_", " ").replace("-", " ").split()
    number = numbers.decimal(match[2].removeprefix(name))
    return " ".join(["slash" * len(match[1]), *map(say_word, words), number])


@KINDS.add(rf"(?:{escapes.SPELT_PATTERN})('s\b)?", escapes.SPELT)
def _spelt_character(match: Match) -> str:
    ending = match[1] or ""
    return name_of(escapes.spelt_character(match[0].removesuffix(ending))) + ending


@KINDS.add(r"""(?<=[a-z]{3})\.["')]?\d{1,3}(?= ["'(]?[A-Z]|$)""", ".", Evidence.CONTEXT, DIGITS)
def _stop_and_footnote(match: Match) -> str | None:
    """Read "They left.4 Nobody knew", where a footnote's number has lost its height."""
    word = word_before(match).lower()
    is_word = word.isalpha() and look_up(word) and word not in BEFORE_NUMBER
    return "." if is_word and len(before(match).split()) > 1 else None
