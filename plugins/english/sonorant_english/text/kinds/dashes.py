"""A dash may be "to", "minus", a pause or nothing."""

from sonorant_english.text.context import (
    any_of,
    followed_by,
    is_function_word,
    may_be_noun,
    preceded_by,
    word_after,
)
from sonorant_english.text.equations import OPERAND_END, OPERAND_START, in_arithmetic, in_equation
from sonorant_english.text.patterns import CURRENCY, HALF_DAY, LABEL, MONTH, WEEKDAY
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match

KINDS = Kinds()

_AMOUNT = rf"{CURRENCY}?\.?\d"
_DIGITS = r"\d+(?:,\d{3})*(?:\.\d+)?|\.\d+"
_SUFFIX = rf"%|°[CF]?| ?{HALF_DAY}|'?s|st|nd|rd|th| ?[a-zA-Z]{{1,3}}"
_LEFT = rf"(?P<sign>(?<![\w%])-)?(?P<money>{CURRENCY})?(?P<n>{_DIGITS})(?P<suffix>{_SUFFIX})? ?"
_RIGHT = rf" ?(?P<sign>-)?(?P<money>{CURRENCY})?(?P<n>{_DIGITS})(?P<suffix>%|°[CF]?| ?[A-Za-z]+)?"
_CLOCK = rf"\d\d?(?:\.\d\d)?(?::\d\d(?: ?{HALF_DAY})?| ?{HALF_DAY})|noon|midnight"
_NAME_WITH_DIGITS = r"(?<![\w.])(?!US|Rs)[A-Za-z]+-?\d+[A-Za-z]* ?"
_SCORE = any_of("won win wins lost beat beats leads led score scored vote voted ended drew from")
_ENDS_OF_RANGES = (
    (rf"\b{WEEKDAY}\.?", rf"{WEEKDAY}\b"),
    (rf"\b{MONTH}\.?(?: \d\d?(?:st|nd|rd|th)?,?)?(?: \d{{4}})?", rf"(?:\d\d? )?{MONTH}\b"),
    (rf"{_CLOCK}|\b\d\d?", _CLOCK),
    (r"\d/\d\d?/\d{2,4}|\d{4}-\d\d-\d\d", r"\d\d?/\d\d?/\d|\d{4}-\d\d-\d"),
    (r"\b[Aa]", r"[Zz]\b"),
    (r"\b\d{4}", r"(?i:present)\b"),
    (r"\b[IVX]+|\b[ivx]{2,}", r"(?:[IVX]{2,}|[ivx]{2,})\b"),
)


def _value(side: Match) -> float:
    return float(side["n"].replace(",", "")) * (-1 if side["sign"] else 1)


def _are_alike(left: Match, right: Match) -> bool:
    """Whether the two amounts could be in one unit, which the second alone may state."""
    unit, other = (left["suffix"] or "").strip(), (right["suffix"] or "").strip()
    ordinals = {unit, other} <= {"st", "nd", "rd", "th"}
    return (not unit or unit == other or ordinals) and right["money"] in (None, left["money"])


def _between_amounts(match: Match, left: Match, right: Match) -> str:
    spaced = left[0].endswith(" ")
    if (left["suffix"] or "").startswith(" ") and not (spaced or _are_alike(left, right)):
        return ""  # As in "2 F-16 jets".
    labelled = preceded_by(match, LABEL + r"[\d.]+ ?")
    rises = _value(left) < _value(right)
    if in_arithmetic(match) or ((spaced or not rises) and in_equation(match)):
        return "minus"
    if not spaced:
        if left["n"] == right["n"] and not left["suffix"] and not right["sign"]:
            return "" if left["n"] == "50" or preceded_by(match, rf"{_SCORE}.*") else "to"
        return "dash" if labelled and not rises else "to"
    if labelled and (right["suffix"] or len(right["n"]) > len(left["n"]) + 1 or not rises):
        return ","
    shortened = len(left["n"]) == 4 and len(right["n"]) == 2 and left["n"][2:] < right["n"]
    if _are_alike(left, right) and (rises or shortened or preceded_by(match, rf"{_SCORE}:? .*")):
        return "to"
    bare = not (left["suffix"] or left["money"] or labelled)
    return "minus" if bare and not may_be_noun((right["suffix"] or "").strip()) else ","


def _joins_range(match: Match) -> bool:
    """Whether the two ends of a range that is not of amounts stand around the dash."""
    joins = any(
        followed_by(match, f" ?(?:{right})") and preceded_by(match, f"(?:{left}) ?")
        for left, right in _ENDS_OF_RANGES
    )
    return joins and not preceded_by(match, LABEL + r"\d+ ")


def _subtracts(match: Match) -> bool:
    """Whether the dash stands before or after a variable or a bracket, in a formula."""
    if not followed_by(match, f" ?{OPERAND_START}") or preceded_by(match, "[A-Za-z]{2}"):
        return False
    variable = preceded_by(match, r"(?<![A-Za-z'-])[knxyz] ?") and followed_by(match, r" ?\d")
    if preceded_by(match, r"\w\w |[.,:] ") and not preceded_by(match, f"{OPERAND_END} "):
        return bool(followed_by(match, r"\S")) and in_equation(match)
    return bool(variable) or in_equation(match)


@KINDS.add("-", "-", Evidence.DEFAULT)
def _hyphen_or_pause(match: Match) -> str:
    return "" if preceded_by(match, r"\S") or followed_by(match, r"\S") else ","


@KINDS.add(r"-{2,64}", "-", Evidence.DEFAULT)
def _long_dash(match: Match) -> str:
    return ","


@KINDS.add(rf"(?:(?<![\w%°)²³.])|(?<=UTC)|(?<=GMT))-(?={_AMOUNT})", "-", Evidence.BOTH, DIGITS)
def _minus_sign(match: Match) -> str:
    return "minus"


@KINDS.add("-", "-", Evidence.CONTEXT)
def _range_or_difference(match: Match) -> str | None:
    if _joins_range(match):
        return "to"
    left = preceded_by(match, _LEFT) if followed_by(match, r" ?-?\W?\d") else None
    right = followed_by(match, _RIGHT) if left else None
    if left and right and not preceded_by(match, _NAME_WITH_DIGITS):
        return _between_amounts(match, left, right)
    return "minus" if _subtracts(match) else None


@KINDS.add(r"(?<=[\d%CF°])--(?=\d)", "-", Evidence.CONTEXT, DIGITS)
def _double_dash_between_numbers(match: Match) -> str | None:
    """Read the dashes of "-8--3", or of "10--12" where the two stand for an en dash."""
    left, right = preceded_by(match, _LEFT), followed_by(match, _RIGHT)
    if not (left and right):
        return None
    if followed_by(match, r"[\d. ]+="):
        return "minus minus"
    if left["sign"]:
        return "to minus"
    return "to" if _are_alike(left, right) and _value(left) < _value(right) else None


@KINDS.add(r"(?<= )--?(?=[A-Za-z])", "-", Evidence.SHAPE)
def _option(match: Match) -> str | None:
    """Read the dashes of an option, as in "ls -l" and "--force"."""
    name = word_after(match)
    is_option = len(name) == 1 or (name.islower() and not is_function_word(name))
    is_option = is_option and name != "I" and (match[0] == "--" or len(name) < 4)
    return "dash " * len(match[0]) if is_option else None
