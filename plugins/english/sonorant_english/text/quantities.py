"""Rules for what starts with a digit or a currency sign."""

import re

from sonorant_english.text import numbers
from sonorant_english.text.letters import full_stop
from sonorant_english.text.rules import Match, Rules, after, before, word_after, word_before
from sonorant_english.text.tables import CURRENCIES, CURRENCY_CODES, MONTH_NAMES, MONTHS, UNITS

RULES = Rules()

_NUMBER = r"(?:(?:\d{1,3}(?:,\d\d){0,4}(?:,\d{3}(?!\d))+|\d+)(?:\.\d+)?|\.\d+)"
_SIGN = f"[{''.join(CURRENCIES)}]"
_CODE = "|".join(map(re.escape, CURRENCY_CODES))
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion", "tn": "trillion"}
_SCALE = r"(?:(?i:(k|m|bn?|tn)| (thousand|million|billion|trillion))\b)?"
_UNIT_NAME = r"in\.(?! +[A-Z]|\s*$)|° ?[CF]\b|[%¢°Ω]|µ?[A-Za-z]{1,4}(?![A-Za-z']|-[a-z])"
_UNIT = rf"[ -]?(?P<area>sq\.? )?(?P<unit>{_UNIT_NAME})(?P<power>[²³])?(?:/(?P<per>[A-Za-z]+))?"
_HALF_DAY = r" ?(?P<half>[AaPp])(?:\.[Mm]\b\.?|[Mm]\b)"


def _date(year: str, month: int, day: int) -> str | None:
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return None
    said = numbers.year(int(year)) if len(year) == 4 else numbers.two_digits(int(year))
    return f"{MONTHS[month - 1]} {numbers.ordinal(day)} {said}"


@RULES.on(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)(T(?=\d\d:))?")
def _year_first_date(match: Match) -> str | None:
    date = _date(match[1], int(match[3]), int(match[4]))
    return f"{date} at" if date and match[5] else date


@RULES.on(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=/)\d\d)(?!\d)")
def _year_last_date(match: Match) -> str | None:
    first, second = int(match[1]), int(match[3])
    return _date(match[4], first, second) or _date(match[4], second, first)


@RULES.on(r"(?:\(\d{3}\) ?|\d{3}[ .])\d{3}[-.]\d{4}\b|\d{1,9}(?:-\d{1,9}){2,9}|\d{3}-\d{4}\b")
def _telephone_or_code(match: Match) -> str | None:
    groups = re.findall(r"\d+", match[0])
    if len(groups) == 2 and all(group.endswith("0") for group in groups):
        return None  # 500-1000 is a range.
    return " , ".join(map(numbers.digits, groups))


@RULES.on(rf"([01]?\d|2[0-4])(?:[:.]([0-5]\d))?(?::([0-5]\d))?(?!\d)(?:{_HALF_DAY})?")
def _time(match: Match) -> str | None:
    if not match["half"] and ":" not in match[0]:
        return None
    hour, minute, second = (int(match[i] or 0) for i in (1, 2, 3))
    said = numbers.cardinal(hour)
    if minute:
        said += f" {numbers.two_digits(minute)}"
    elif not match["half"]:
        said += " o'clock" if 1 <= hour <= 12 else " hundred"
    if second:
        said += f" and {numbers.cardinal(second)} second{'s' * (second > 1)}"
    return f"{said} {match['half'].upper()} M {full_stop(match)}" if match["half"] else said


@RULES.on(r"\d+(?:\.\d+){2,}")
def _version(match: Match) -> str:
    parts = match[0].split(".")
    return (" dot " if len(parts) > 3 else " point ").join(map(numbers.decimal, parts))


def _money(sign: str, amount: str, scale: str | None) -> str:
    one, several, *small = CURRENCIES.get(sign) or CURRENCY_CODES[sign]
    whole, _, part = amount.partition(".")
    if scale:
        return f"{numbers.decimal(amount)} {_SCALES.get(scale.lower(), scale.lower())} {several}"
    if not small or len(part) != 2:
        return f"{numbers.decimal(amount)} {one if amount == '1' else several}"
    large = f"{numbers.decimal(whole or '0')} {one if whole == '1' else several}"
    if part == "00":
        return large
    change = f"{numbers.cardinal(int(part))} {small[part != '01']}"
    return f"{large} and {change}" if whole.strip("0") else change


@RULES.on(rf"({_SIGN}|{_CODE})\.? ?(?:({_NUMBER})-(?=\d))?({_NUMBER}){_SCALE}")
def _sign_then_amount(match: Match) -> str:
    lower = f"{numbers.decimal(match[2])} to " if match[2] else ""
    return lower + _money(match[1], match[3], match[4] or match[5])


@RULES.on(rf"({_NUMBER}){_SCALE} ?({_SIGN}(?! ?\d)|(?:{_CODE})\b)")
def _amount_then_sign(match: Match) -> str:
    return _money(match[4], match[1], match[2] or match[3])


@RULES.on(r"0x([\dA-Fa-f]{1,16})\b")
def _hexadecimal(match: Match) -> str:
    return "hex " + " ".join(numbers.digits(c) if c.isdigit() else c.upper() for c in match[1])


@RULES.on(r"(\d{1,3}0|\d(?='))'?s\b")
def _decade(match: Match) -> str:
    return numbers.plural(numbers.year(int(match[1])).removeprefix("one "))


@RULES.on(r"([12]\d|3[01]|0?[1-9])(?:st|nd|rd|th)? ([A-Z][a-z]{2,8})\b(\.(?= \d))?")
def _day_then_month(match: Match) -> str | None:
    if match[2] not in MONTH_NAMES:
        return None
    article = "" if word_before(match).lower() == "the" else "the"
    return f"{article} {numbers.ordinal(int(match[1]))} of {MONTH_NAMES[match[2]]}"


@RULES.on(r"(\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?i:st|nd|rd|th)(s?)\b")
def _ordinal(match: Match) -> str:
    return numbers.ordinal(int(match[1].replace(",", ""))) + match[2]


@RULES.on(r"([12]\d|3[01]|0?[1-9])(?![\w%:/]|[.,]\d)")
def _day_after_month(match: Match) -> str | None:
    month = re.search(r"([A-Z][a-z]+)\.? (?:\d\d?-)?$", before(match))
    return numbers.ordinal(int(match[1])) if month and month[1] in MONTH_NAMES else None


def _unit(match: Match, single: bool) -> str | None:
    """The reading of a match of `_UNIT`."""
    name = match["unit"].replace(" ", "")
    if name not in UNITS:
        return None
    one, _, several = UNITS[name].partition("|")
    said = one if single else several or one + "s"
    if match["area"] or match["power"]:
        said = ("cubic " if match["power"] == "³" else "square ") + said
    if per := match["per"]:
        said += " per " + UNITS.get(per, per.lower()).partition("|")[0]
    return said


def _fraction(match: Match) -> str | None:
    whole, above, below = match[1], int(match[2]), int(match[3])
    if not 0 < above < below or (below > 20 and below not in (32, 64, 100, 1000)):
        return None
    said = numbers.fraction(above, below)
    if whole and above == 1:
        said = ("an" if said.startswith("one e") else "a") + said.removeprefix("one")
    return f"{numbers.decimal(whole)} and {said}" if whole else said


_FRACTION = r"(?<!/)(?:(\d{1,3})[ -] ?)?(\d{1,3})/(\d{1,4})(?![\d/])(?:(?:st|nd|rd|th)s?\b)?"


@RULES.on(_FRACTION + _UNIT)
def _fraction_of_unit(match: Match) -> str | None:
    amount, unit = _fraction(match), _unit(match, single=not match[1])
    return f"{amount} {unit}" if amount and unit else None


RULES.on(_FRACTION)(_fraction)


@RULES.on(r"""(\d)' ?(\d\d?)(?:"|''|\b)""")
def _height(match: Match) -> str:
    return f"{numbers.decimal(match[1])} foot {numbers.decimal(match[2])}"


@RULES.on(rf"({_NUMBER})[eE]([-+]?)(\d{{1,3}})\b")
def _scientific(match: Match) -> str:
    power = "minus " * (match[2] == "-") + numbers.cardinal(int(match[3]))
    return f"{numbers.decimal(match[1])} times ten to the power of {power}"


@RULES.on(rf"({_NUMBER}){_UNIT}(?P<dot>\.(?= [a-z]))?")
def _measure(match: Match) -> str | None:
    # "A 5 km walk" and "a 5-km walk" take the singular.
    modifies = match[0][len(match[1])] == "-" or word_before(match).lower() in ("a", "an")
    unit = _unit(match, single=match[1] == "1" or (modifies and bool(word_after(match))))
    return unit and f"{numbers.decimal(match[1])} {unit}"


@RULES.on(rf"({_NUMBER})(k|M|bn)\b")
def _scaled(match: Match) -> str:
    return f"{numbers.decimal(match[1])} {_SCALES[match[2].lower()]}"


@RULES.on(rf"({_NUMBER})( ?x ?(?=\d))?")
def _number(match: Match) -> str:
    written = match[1]
    if len(written) == 4 and written.isdigit() and 1100 <= int(written) < 2100:
        said = numbers.year(int(written))
    else:
        said = numbers.decimal(written)
    if match[2]:
        return f"{said} {'times' if '=' in after(match) else 'by'}"
    return said
