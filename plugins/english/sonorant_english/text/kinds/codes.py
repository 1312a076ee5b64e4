"""Digits that name something and count nothing, so that they are read one by one."""

import re

from sonorant_english.text import numbers
from sonorant_english.text.context import any_of, counted_noun, followed_by, preceded_by
from sonorant_english.text.equations import in_arithmetic
from sonorant_english.text.patterns import NUMBER_END
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match

KINDS = Kinds()

_HEX = "0123456789ABCDEFabcdef"
_NUMBERED = r"(?i: number| no\.| id| ?#)"
_IS = r"(?: (?:for|on|to)(?: \w+){1,2})?(?: is| was|:| is:| to|,)? #?"
_DIAL = any_of(
    "call calls called calling dial dialed dialled ring text phone tel telephone fax sms"
)
_DIALLED = rf"{_DIAL}\.?(?: (?:us|me|him|her|them))?(?: (?:at|on))?{_NUMBERED}?(?: is|:)? "
_SECRET = any_of("code pin otp passcode password zip postcode cvv isbn id ext extension")
_RECORD = any_of("account order tracking confirmation reference serial invoice ticket card booking")
_CODE = (
    rf"(?:{_SECRET}\.?{_NUMBERED}?|{_RECORD}{_NUMBERED}|\b(?i:end(?:ing|s) (?:in|with)|last four"
    rf"(?: digits)?(?: are)?)){_IS}|{_RECORD} (?:#|ending |, )"
)
_IS_CODE = rf" is (?:your|the)(?: \w+){{0,3}} {_SECRET}"
_ANSWERS = r" (?:call|operator|dispatcher)\b"
_GROUP = r"(?:[-. ]?\(\d{1,4}\)[-. ]?|[-. ])\d{1,8}"
_WITH_AREA = r"(?:1[-. ]?)?(?:\(\d{3}\)[-. ]?|\d{3}[-. ])\d{3}[-. ]\d{4}"
_WITH_TRUNK = r"(?:\(0\d{1,4}\)|0\d{1,4}) \d{3,4} ?\d{3,4}|1[38]00 \d{3} \d{3}"
_CARD = r"\d{4}(?: \d{4}){3}"


def _in_groups(written: str) -> str:
    groups = re.findall(r"\d+", written)
    said = list(map(numbers.digits, groups))
    # Free numbers have a customary reading.
    if len(groups) > 1 and groups[0] in ("1800", "1300"):
        said[0] = f"one {numbers.cardinal(int(groups[0][1:]))}"
    elif groups[:2] == ["1", "800"]:
        said[:2] = ["one eight hundred"]
    elif len(groups) == 3 and groups[0] == "800":
        said[0] = "eight hundred"
    return " , ".join(said)


@KINDS.add(rf"(?<![\w)])\+\d{{1,15}}(?:{_GROUP}){{0,6}}(?!\d)", "+", Evidence.CONTEXT)
def _international(match: Match) -> str | None:
    count = len(re.findall(r"\d", match[0]))
    is_amount = re.fullmatch(r"\+\d+\.\d+|.*000", match[0]) and not preceded_by(match, _DIALLED)
    return None if count < 8 or is_amount else f"plus {_in_groups(match[0])}"


@KINDS.add(rf"(?<!\d)(?:{_WITH_AREA}|{_WITH_TRUNK}|{_CARD})(?!\d)", DIGITS + "(", Evidence.CONTEXT)
def _national(match: Match) -> str | None:
    years = re.fullmatch(r"(?:(?:19|20)\d\d ?){4}|(?:\d+00 ?)+", match[0])
    return None if years else _in_groups(match[0])


@KINDS.add(r"1-8\d\d(?=-(?:\d{1,3}-)?[A-Z]{2})", "1", needs="-")
def _before_letters(match: Match) -> str:
    return _in_groups(match[0])


@KINDS.add(r"\d{1,9}(?:-\d{1,9}){2,9}|\d{3}-\d{4}\b", DIGITS, needs="-")
def _hyphenated(match: Match) -> str | None:
    groups = match[0].split("-")
    is_range = len(groups) == 2 and (all(g.endswith("0") for g in groups) or counted_noun(match))
    return None if is_range or followed_by(match, " ?=") else _in_groups(match[0])


@KINDS.add(rf"(?<!\w)\d{{2,12}}(?:[ -]\d{{2,6}}){{0,4}}{NUMBER_END}", DIGITS, Evidence.BOTH)
def _named_as_code(match: Match) -> str | None:
    """Read the digits of "call 911" and "your PIN is 5832", but not of "call 300 people"."""
    if len(match[0]) < 3 or followed_by(match, " ?%| an? ") or in_arithmetic(match):
        return None
    if len(match[0]) > 4 and preceded_by(match, _RECORD + " ") and not counted_noun(match):
        return _in_groups(match[0])
    if preceded_by(match, r"\b(?i:end(?:ing|s)) in ") and re.fullmatch(r"(19|20)\d\d", match[0]):
        return _in_groups(match[0]) if preceded_by(match, rf"(?:{_RECORD}|number|Visa).*") else None
    if preceded_by(match, r"\b(?i:status|error|exit|response) code:? ") and len(match[0]) == 3:
        return None
    named = preceded_by(match, f"{_CODE}|{_DIALLED}") or followed_by(match, _IS_CODE)
    emergency = match[0] in ("911", "999") and followed_by(match, _ANSWERS)
    return _in_groups(match[0]) if emergency or (named and not counted_noun(match)) else None


@KINDS.add(rf"(?<= )\d{{5}}(?:-\d{{4}})?{NUMBER_END}", DIGITS, Evidence.CONTEXT)
def _zip_code(match: Match) -> str | None:
    after_state = preceded_by(match, r"[a-z],? [A-Z]{2},? ")
    return _in_groups(match[0]) if after_state and not counted_noun(match) else None


@KINDS.add(r"0x([\dA-Fa-f]{1,16})\b", "0")
def _hexadecimal(match: Match) -> str:
    return f"hex {numbers.spelt(match[1])}"


@KINDS.add(r"(?<!\w)[\dA-Fa-f]{2}(?::[\dA-Fa-f]{2}){5,7}\b", _HEX, needs=":")
def _hardware_address(match: Match) -> str:
    return " , ".join(map(numbers.spelt, match[0].split(":")))


@KINDS.add(r"(?<!\w)[\dA-Fa-f]{6,64}(?:-[\dA-Fa-f]{4,12}){0,4}\b", _HEX, Evidence.BOTH)
def _hash(match: Match) -> str | None:
    runs = re.findall(r"\d+|[A-Fa-f]+", match[0])
    mixed = len(runs) > 3 and not all(map(str.isdigit, runs))
    return " , ".join(map(numbers.spelt, match[0].split("-"))) if mixed else None


@KINDS.add(
    r"(?<![\w:])(?:[\da-f]{1,4}(?::[\da-f]{1,4}){0,6})?::[\da-f:]{1,30}\b", _HEX + ":", needs=":"
)
def _short_ip_address(match: Match) -> str | None:
    has_digit = re.search(r"\d", match[0])
    return " colon ".join(map(numbers.spelt, match[0].split(":"))) if has_digit else None


@KINDS.add(r"#((?=\d{0,5}[A-Fa-f])(?=[A-Fa-f]{0,5}\d)[\dA-Fa-f]{6})\b", "#")
def _colour(match: Match) -> str:
    return f"hash {numbers.spelt(match[1])}"
