"""Ordered rules, each a pattern and a function that reads its match."""

import re
from collections.abc import Callable

Match = re.Match[str]
Reader = Callable[[Match], str | None]


class Rules:
    """The first rule that matches, and whose reader does not decline with None, is used.

    A pattern must either use up what it scans or scan a bounded stretch, to keep time linear.
    """

    def __init__(self) -> None:
        self._rules: list[tuple[re.Pattern[str], Reader]] = []

    def on(self, pattern: str) -> Callable[[Reader], Reader]:
        def add(reader: Reader) -> Reader:
            self._rules.append((re.compile(pattern, re.ASCII), reader))
            return reader

        return add

    def read(self, text: str, start: int) -> tuple[str, int] | None:
        """The reading of what stands at `start`, and where that ends."""
        for pattern, reader in self._rules:
            if (match := pattern.match(text, start)) and (reading := reader(match)) is not None:
                return reading, match.end()
        return None


def before(match: Match) -> str:
    """A little of the text before the match."""
    return match.string[max(match.start() - 24, 0) : match.start()]


def after(match: Match) -> str:
    """A little of the text after the match."""
    return match.string[match.end() : match.end() + 24]


def word_before(match: Match) -> str:
    """The previous word as written, with any punctuation that follows it."""
    return ["", *before(match).split()][-1].lstrip("\"'(")


def word_after(match: Match) -> str:
    """The letters of the next word, if only space and opening quotes come between."""
    found = re.match(r"""["')]?\s*["'(]?([A-Za-z]+)""", after(match))
    return found[1] if found else ""
