"""Marks that give pauses, signs that are read by name, and spelt characters."""

from sonorant_english.text import escapes, numbers
from sonorant_english.text.kinds.words import say_word
from sonorant_english.text.names import name_of
from sonorant_english.text.spans import Evidence, Kinds, Match
from sonorant_english.text.tables import CURRENCIES, SYMBOLS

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
