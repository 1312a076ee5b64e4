"""Signs whose reading depends on their neighbours."""

import re

from sonorant_english.text.context import any_of, preceded_by
from sonorant_english.text.patterns import CURRENCY, LABEL
from sonorant_english.text.spans import Evidence, Kinds, Match
from sonorant_english.text.tables import SYMBOLS

KINDS = Kinds()

_TYPED = {"<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "->": "→", "=>": "→", "+/-": "±", "~=": "≈"}
_SCRIPTURE = any_of("""genesis exodus psalm psalms proverbs isaiah matthew mark luke john acts
    romans corinthians hebrews revelation surah""")


@KINDS.add("|".join(map(re.escape, _TYPED)), "<>!=-+~")
def _typed_operator(match: Match) -> str:
    return SYMBOLS[_TYPED[match[0]]]


@KINDS.add(r"(?<=\d):(?=\d)", ":")
def _ratio(match: Match) -> str:
    if preceded_by(match, rf"{_SCRIPTURE} \d+"):
        return "verse"
    return "colon" if preceded_by(match, rf"(?:[A-Za-z:]|{LABEL})\d+") else "to"


@KINDS.add(rf"[#~] ?(?=-?{CURRENCY}?\.?\d)", "#~")
def _before_number(match: Match) -> str:
    if match[0][0] == "#":
        return "" if preceded_by(match, r"\b(?i:number|no\.) ") else "number"
    return "to" if preceded_by(match, r"\d") else "about"


@KINDS.add(r"(?<=[\w)])\^(?=-?[\w(])|(?<=[\w)] )\^(?= -?\d)", "^")
def _power(match: Match) -> str:
    return "to the power of"


@KINDS.add(r"(?<=[A-Za-z)])\^([23])(?!\w|\.\d)", "^")
def _square_or_cube(match: Match) -> str:
    return "squared" if match[1] == "2" else "cubed"


@KINDS.add(r"(?<=\b[A-G])#", "#", Evidence.CONTEXT)
def _sharp(match: Match) -> str:
    return "sharp"


@KINDS.add(r"(?<=[\dn])!(?= ?[=/×])", "!", Evidence.CONTEXT, needs="=/×")
def _factorial(match: Match) -> str | None:
    return "factorial" if preceded_by(match, r"\d|\bn") else None


@KINDS.add(r"\+(?=\w)|(?<= )\+(?= \w)", "+", Evidence.CONTEXT)
def _between_keys(match: Match) -> str | None:
    return "" if preceded_by(match, any_of("ctrl cmd alt shift fn option") + " ?") else None
