"""A slash may be "per", "divided by", "out of" or just "slash"."""

from sonorant_english.text.context import any_of, followed_by, preceded_by
from sonorant_english.text.equations import OPERAND_END, OPERAND_START, in_equation
from sonorant_english.text.kinds.words import say_word
from sonorant_english.text.patterns import CURRENCY
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match
from sonorant_english.text.units import POWER, UNITS, unit_name
from sonorant_english.tokens import wordset

KINDS = Kinds()

_PERIODS = wordset("second minute hour day night week month quarter year person")
_EARLIER_RATES = r"(?:/[A-Za-z]+)* ?"
_PRICE = rf"(?:{CURRENCY}[\d,.]+[kKM]?|\d ?(?:{CURRENCY}|¢|USD|EUR|GBP)|\dp){_EARLIER_RATES}"
_QUANTITY = rf"(?:^|[^\w/.])[\d,.]*\d[k%]?(?: ?(?P<what>[µ°A-Za-z]+)[²³]?)?{_EARLIER_RATES}"


def _follows_quantity(match: Match, unit: str) -> bool:
    if found := preceded_by(match, _QUANTITY):
        what = found["what"]
        if not what:
            return len(unit) > 1 or unit in "hs"
        return what in UNITS or what.endswith("s") or (unit in UNITS and what.lower() != unit)
    alone = preceded_by(match, r"(?<![\w/.])([A-Za-z]{2,})")
    return bool(alone and alone[1] in UNITS and unit in UNITS and alone[1] not in ("in", "min"))


@KINDS.add(rf"/ ?(sq\.? ?)?([µA-Za-z]{{1,12}})({POWER})?(?![\w'])", "/", Evidence.CONTEXT)
def _rate(match: Match) -> str | None:
    unit, priced = match[2], preceded_by(match, _PRICE)
    if not (unit in UNITS or unit.lower() in _PERIODS or unit == "d"):
        return f"per {say_word(unit)}" if priced and unit.islower() and not match[3] else None
    if not (priced or _follows_quantity(match, unit)):
        return None
    if unit == "m" and not match[3]:
        return "per M"  # It may be a meter, a minute or a month.
    if unit in UNITS:
        return f"per {unit_name(unit, True, '2' if match[1] else match[3])}"
    return None if match[3] else f"per {'day' if unit == 'd' else unit.lower()}"


@KINDS.add("/", "/")
def _division(match: Match) -> str | None:
    operands = preceded_by(match, f"{OPERAND_END} ?") and followed_by(match, f" ?{OPERAND_START}")
    return "divided by" if operands and in_equation(match) else None


@KINDS.add(r"(?<=\d)/(?=\d)", "/", Evidence.CONTEXT, DIGITS)
def _pair_of_numbers(match: Match) -> str | None:
    left, right = preceded_by(match, r"(?<![\d/])\d+"), followed_by(match, r"\d+(?![\d/])")
    if not (left and right) or in_equation(match):
        return None
    if (left[0], right[0]) in (("24", "7"), ("50", "50"), ("20", "20")):
        return ""
    pressure = preceded_by(match, any_of("pressure bp") + ".*") or followed_by(match, r"\d+ ?mmHg")
    return "over" if pressure else None
