"""A number and its unit."""

from sonorant_english.text import numbers
from sonorant_english.text.context import (
    any_of,
    followed_by,
    may_be_noun,
    modifies_noun,
    preceded_by,
    word_after,
)
from sonorant_english.text.patterns import FRACTION, NUMBER, NUMBER_STARTS, STREET_NAME
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match
from sonorant_english.text.units import LENGTHS, POWER, UNITS, unit_name

KINDS = Kinds()

_SYMBOL = r"° ?[CF]\b|[%¢°]|[kM]?Ω|fl\.? ?oz\b|µ?[A-Za-z]{1,4}"
_DOTTED = "in ft oz lb lbs tsp tbsp Tbsp gal qt mi yd yds min mins sec hr hrs mo yr yrs kg km cm mm"
_TAKES_STOP = "|".join(f"(?<={symbol})" for symbol in _DOTTED.split())
_UNIT = (
    rf"(?P<gap>[ -]?)(?P<shape>(?:sq|cu)\.? )?(?P<unit>{_SYMBOL})(?P<power>{POWER})?"
    r"(?:(?<=[%¢°Ω])|(?=x\d)|(?![\w'&]|-(?!long|wide|tall|high|deep|thick|old)[a-z]))"
    rf"(?P<dot>(?:{_TAKES_STOP})\.(?= [a-z]| ?\d{{1,2}} ?(?:in|oz)\b))?"
)
_CURRENT = any_of("current draws drawing") + r"(?::| is| of)? |\d ?V(?: at|,|/)? ?"
_FUSE = " " + any_of("fuse breaker circuit charger")
_EXTENT = any_of("tall long wide deep thick high")
_LENGTH_BEFORE = r"\d ?(?:ft|feet|foot)\.?,? |\d(?: ?in\.?)? ?(?:x|×|by) ?"
_FALL = any_of("rain rainfall snow snowfall precipitation height width length depth") + ".{0,20}"


def _is_inches(match: Match) -> bool:
    """Whether "in" after a number is the unit, and not the preposition."""
    if match["shape"] or match["power"] or not match["gap"]:
        return True
    if match["gap"] == "-":
        return not followed_by(match, r"-\d")
    if match["dot"] or followed_by(match, r" ?(?:x|×|by) ?\d| of\b|/"):
        return True
    if extent := followed_by(match, rf" {_EXTENT}(?: ([a-z]+))?"):
        return not may_be_noun(extent[1] or "") or bool(preceded_by(match, r"\ban? |\d ?ft "))
    # The preposition needs an object.
    no_object = followed_by(
        match, r"[.,;:)]|$| (?:today|tonight|yesterday|and|at|in|on|so)(?![\w'])"
    )
    measured = "." in match[0] or "/" in match[0] or preceded_by(match, f"{_LENGTH_BEFORE}|{_FALL}")
    return bool(no_object and measured)


def _unit(match: Match, single: bool) -> str | None:
    """Read a match of `_UNIT`, or return None if it is no unit here."""
    symbol = match["unit"].replace(" ", "").replace(".", "")
    if symbol not in UNITS or (symbol == "in" and not _is_inches(match)):
        return None
    if symbol == "A" and not (preceded_by(match, _CURRENT) or followed_by(match, _FUSE)):
        return None
    if symbol == "W" and followed_by(match, rf"\.?{STREET_NAME}"):
        return None
    letter = len(symbol) == 1 and symbol.isalpha()
    if letter and preceded_by(match, r"(?<![\dA-Za-z])[A-Za-z]+|\d[^x\W]"):
        return None  # It is part of a code.
    power = match["power"] or (match["shape"] and ("2" if match["shape"][0] == "s" else "3"))
    if power and power.isdigit() and symbol not in LENGTHS:
        return None
    return unit_name(symbol, single, power)


@KINDS.add(rf"(?P<amount>{NUMBER}){_UNIT}", NUMBER_STARTS)
def _measure(match: Match) -> str | None:
    # "A 5 km walk" and "a 5-km walk" take the singular.
    modifies = modifies_noun(match) or (match["gap"] == "-" and bool(word_after(match)))
    unit = _unit(match, single=match["amount"] == "1" or modifies)
    return unit and f"{numbers.decimal(match['amount'])} {unit}"


@KINDS.add(FRACTION + _UNIT, DIGITS, needs="/")
def _fraction_of_unit(match: Match) -> str | None:
    amount = numbers.mixed_fraction(match["whole"], match["above"], match["below"])
    unit = _unit(match, single=not match["whole"])
    return f"{amount} {unit}" if amount and unit else None


@KINDS.add(r"(?<=[mb]illion )(?P<unit>[A-Za-z]{2,4})(?P<power>[²³])?(?![\w'])", "kmlgGTM")
def _unit_after_scale(match: Match) -> str | None:
    return unit_name(match["unit"], False, match["power"]) if match["unit"] in UNITS else None


@KINDS.add(r"""(?<!°)(?<!° )(\d)' ?(\d\d?(?:\.\d)?)(?:"|''|\b)""", DIGITS, needs="'")
def _height(match: Match) -> str:
    return f"{numbers.decimal(match[1])} foot {numbers.decimal(match[2])}"


@KINDS.add(
    r"""(\d{1,3})° ?(\d\d?(?:\.\d{1,6})?)'(?: ?(\d\d?(?:\.\d{1,6})?)")?""", DIGITS, needs="°"
)
def _angle(match: Match) -> str:
    parts = zip(match.groups(), ("degree", "minute", "second"), strict=True)
    return " ".join(numbers.counted(amount, name) for amount, name in parts if amount)


@KINDS.add(r'(\d{1,3}(?:\.\d{1,3})?)"', DIGITS, Evidence.CONTEXT, needs='"')
def _inch_mark(match: Match) -> str | None:
    """Read a double quote as inches, where it cannot close a quotation."""
    if preceded_by(match, r'(?<!\d)".*') or not followed_by(match, r" ?(?:[a-z×]|[A-Z]{2})"):
        return None
    return f"{numbers.decimal(match[1])} {unit_name('in', match[1] == '1' or modifies_noun(match))}"


@KINDS.add(r"(?<![\w'°])(\d{1,4}(?:\.\d{1,2})?)'(?![\w'])", DIGITS, Evidence.CONTEXT, needs="'")
def _foot_mark(match: Match) -> str | None:
    """Read a single quote as feet, where it cannot close a quotation."""
    if preceded_by(match, r"(?<![\w])'(?=\w).*|° ?"):
        return None
    describes = modifies_noun(match) and not followed_by(match, r" ?x\b")
    single = match[1] == "1" or describes or preceded_by(match, r"\b[Aa]n? (?:\d+' ?[x×] ?)?")
    return f"{numbers.decimal(match[1])} {unit_name('ft', bool(single))}"


@KINDS.add(r"(?<=\d )(c|pts?|qts?|med|sm|env)\.(?= [a-z])", "cpqmse", Evidence.BOTH, ".")
def _kitchen_measure(match: Match) -> str | None:
    if not may_be_noun(word_after(match)) and word_after(match) != "of":
        return None
    if size := {"med": "medium", "sm": "small"}.get(match[1]):
        return size
    unit = {"env": "envelope", "c": "cup", "pt": "pint", "qt": "quart"}[match[1].removesuffix("s")]
    if match[1] in ("pt", "pts") and word_after(match) in ("font", "type", "text", "lead"):
        unit = "point"
    return unit + "s" * (not preceded_by(match, r"(?<![\d./])(?<!\d )(?:1|\d/\d) "))
