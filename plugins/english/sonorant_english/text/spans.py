"""Kinds of span, and the choice among those that overlap.

Text is read from left to right. Of the kinds that recognise a span at one place, the longest span
wins, and of spans of one length, the one with the strongest `Evidence`. The order in which kinds
are defined plays no part.
"""

import enum
import functools
import importlib
import re
import string
from collections.abc import Callable, Iterable
from typing import NamedTuple

from sonorant_english.text.tables import CURRENCIES

Match = re.Match[str]
Reader = Callable[[Match], str | None]

DIGITS, CAPITALS, LETTERS = string.digits, string.ascii_uppercase, string.ascii_letters

# The modules of `kinds`. Each is imported when a sentence first needs it.
_FOR_WORDS = ("abbreviations", "places", "roman", "web", "words")
_FOR_SIGNS = ("dashes", "operators", "punctuation", "slashes", "web")
_FOR_NUMBERS = (
    "codes", "dates", "designations", "durations", "measures", "money", "numerals", "times",
)  # fmt: skip
MODULES = tuple(sorted({*_FOR_WORDS, *_FOR_SIGNS, *_FOR_NUMBERS}))


class Evidence(enum.IntEnum):
    """Why a span is taken to be of a kind."""

    DEFAULT = 0
    """Nothing better is known: it is just a word, a number or a sign."""
    SHAPE = 1
    """Its own characters show it."""
    CONTEXT = 2
    """The words around it show it."""
    BOTH = 3
    """Its characters and the words around it agree."""


class Kind(NamedTuple):
    """A pattern, and a function that gives the reading of a match or declines it with None."""

    pattern: str
    read: Reader
    starts: str
    evidence: Evidence
    needs: str


class Span(NamedTuple):
    """A kind's claim on the text up to `end`. Of two claims, the greater wins."""

    end: int
    evidence: Evidence
    reading: str


class Kinds(list[Kind]):
    """The kinds of one module."""

    def add(
        self, pattern: str, starts: str, evidence: Evidence = Evidence.SHAPE, needs: str = ""
    ) -> Callable[[Reader], Reader]:
        """Register the decorated function as the reader of a new kind.

        The pattern is compiled and tried only at one of the characters `starts`, and only in a
        sentence that has one of the characters `needs`. To keep time linear, each of its repeats
        must have an upper bound.
        """

        def register(read: Reader) -> Reader:
            self.append(Kind(pattern, read, starts, evidence, needs))
            return read

        return register


@functools.cache
def compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.ASCII)


def kinds_in(modules: Iterable[str]) -> list[Kind]:
    loaded = (importlib.import_module(f"{__package__}.kinds.{name}") for name in sorted(modules))
    return [kind for module in loaded for kind in module.KINDS]


@functools.cache
def _kinds_at(first: str, among_digits: bool) -> list[Kind]:
    modules = {*(_FOR_WORDS if first.isascii() and first.isalnum() else _FOR_SIGNS)}
    if among_digits or first in CURRENCIES:
        modules.update(_FOR_NUMBERS)
    return [kind for kind in kinds_in(modules) if first in kind.starts]


def claims(sentence: str, start: int, characters: frozenset[str]) -> list[Span]:
    """List the spans that the kinds recognise at `start`. `characters` are the sentence's."""
    found = []
    for kind in _kinds_at(sentence[start], not characters.isdisjoint(DIGITS)):
        if kind.needs and characters.isdisjoint(kind.needs):
            continue
        match = compiled(kind.pattern).match(sentence, start)
        if match and (reading := kind.read(match)) is not None:
            found.append(Span(match.end(), kind.evidence, reading))
    return found
