"""What the rules for numbers share."""

import re
from collections.abc import Callable

from sonorant_espeak.phrases import HAN
from sonorant_espeak.text.grammar import Grammar
from sonorant_espeak.text.language import Language
from sonorant_espeak.text.names import Names
from sonorant_espeak.text.numerals import Number, Numerals

Match = re.Match[str]
Rule = tuple[str, Callable[[Match], str | None]]
"""A pattern, and a function that gives the words for a match, or None to leave it."""

# One rule leaves these noncharacters for a later one.
ORDINAL, RANGE = "\ufde1", "\ufde2"

LETTER = rf"[^\W\d_{HAN}]"
START = rf"(?<![^\W{HAN}])(?<!\d[.,:/])"
END = rf"(?![^\W{HAN}]|[.,:/]\d)"


class Rules:
    """A group of rules, with the knowledge of one language."""

    def __init__(
        self, language: Language, grammar: Grammar, numerals: Numerals, names: Names
    ) -> None:
        self.language, self.grammar, self.numerals, self.names = language, grammar, numerals, names
        spaced = "[ '’]" if names.decimal == "," or names.group in "'’" else "(?!)"
        marked = re.escape(names.group) if names.group in (".", ",") else "(?!)"
        groups = rf"(?:{spaced}\d{{3}}){{1,5}}|(?:{marked}\d\d){{0,5}}(?:{marked}\d{{3}}){{1,5}}"
        if names.group != ",":
            groups = groups.replace(rf"(?:{marked}\d\d){{0,5}}", "")
        self.number = (
            rf"(?<!\d)(?P<whole>[1-9]\d{{0,2}}(?:{groups})(?!\d)|\d{{1,64}})"
            r"(?:[.,](?P<decimals>\d{1,64}))?"
        )

    @staticmethod
    def parsed(match: Match) -> Number:
        """Return the number in a match of `number`."""
        return Number(re.sub(r"\D", "", match["whole"]), match["decimals"] or "")

    def spoken(self, number: Number, form: str) -> str:
        """Say a number. If the language has no words for it, write it as eSpeak NG reads it."""
        return self.numerals.say(number, form) or self.names.decimal.join(number)
