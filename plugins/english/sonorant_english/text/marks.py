"""Rules for punctuation and symbols."""

import re

from sonorant_english.text.rules import Match, Rules, after, before
from sonorant_english.text.tables import CURRENCIES, SYMBOLS

RULES = Rules()

_AMOUNT = rf"[{''.join(CURRENCIES)}]?\.?\d"
_OPERATORS = {"<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "->": "→", "=>": "→", "+/-": "±"}
_PAUSES = {**dict.fromkeys(",()[]{}|", ","), ";": ";", ":": ";", ".": ".", "!": ".", "?": "?"}


@RULES.on("|".join(map(re.escape, _OPERATORS)))
def _operator(match: Match) -> str:
    return SYMBOLS[_OPERATORS[match[0]]]


@RULES.on(r"\.(?: ?\.)+|--+")
def _ellipsis_or_dash(match: Match) -> str:
    return ","


@RULES.on("-")
def _hyphen(match: Match) -> str:
    left, right = before(match), after(match)
    joined = bool(left[-1:].strip())
    if re.match(f" ?{_AMOUNT}", right):
        if re.search(r"(?:[\d%°]|\d ?[ap]m)$", left if joined or right[0] != " " else left[:-1]):
            return "minus" if re.match(r"[ \d.]+=", right) else "to"
        if right[0] != " " and not left[-1:].isalpha():
            return "minus"
    return "" if joined or right[:1].strip() else ","


@RULES.on(r"(?<=\d):(?=\d)")
def _ratio(match: Match) -> str:
    return "to"


@RULES.on(r"[#~] ?(?=\$?\d)")
def _before_number(match: Match) -> str:
    return "number" if match[0][0] == "#" else "about"


@RULES.on(r"(?<=[\w)])\^(?=-?\w)")
def _power(match: Match) -> str:
    return "to the power of"


@RULES.on(r"(?<=\b[A-G])#")
def _sharp(match: Match) -> str:
    return "sharp"


@RULES.on(r"(?<=\d)/(?=(?:hour|day|week|month|year|night|person)\b)")
def _per(match: Match) -> str:
    return "per"


@RULES.on(r"(?<=24)/(?=7\b)|(?<=\b9)/(?=11\b)")
def _idiom(match: Match) -> str:
    return ""


@RULES.on(r"\.(?=[a-z])|(?<=[A-Za-z])\.(?=\d)")
def _dot(match: Match) -> str:
    return "dot"


@RULES.on(r"(?s).")
def _single(match: Match) -> str:
    mark = match[0]
    if mark in CURRENCIES:
        return CURRENCIES[mark][1]
    return _PAUSES.get(mark) or SYMBOLS.get(mark, "")
