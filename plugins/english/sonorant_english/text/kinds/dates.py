"""Dates. Of two numbers, the month is the first, unless that is impossible."""

from sonorant_english.text import numbers
from sonorant_english.text.context import (
    any_of,
    counted_noun,
    followed_by,
    full_stop,
    may_be_noun,
    preceded_by,
    word_after,
)
from sonorant_english.text.equations import in_equation
from sonorant_english.text.patterns import LABEL, MONTH, NUMBER_END, WEEKDAY
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match
from sonorant_english.text.tables import MONTH_NAMES, MONTHS

KINDS = Kinds()

_DAY = r"(?P<day>[12]\d|3[01]|0?[1-9])"
_ORDINAL = r"(?i:st|nd|rd|th)?"
_MONTH = rf"(?P<month>{MONTH})"
_THEN_TIME = r"(?P<time>[T:](?=\d\d:\d\d))?"
_WHEN = any_of("""on due dated until till since expires expiring starting starts ends effective
    deadline date born birthday""")
# After these a month, or a person with its name, has no day: "ask June 3 things".
_BEFORE_COUNT = ("in", "last", "every", "ask", "asked", "tell", "told", "give", "gave", "sent")
_ON = rf"(?:{_WHEN}(?: is| by|:)?|\b{WEEKDAY}\.?,?) "


def _date(month: int, day: int, year: str = "") -> str | None:
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return None
    return f"{MONTHS[month - 1]} {numbers.ordinal(day)} {year and numbers.written_year(year)}"


def _day_of_month(match: Match) -> str:
    article = "" if preceded_by(match, r"\b[Tt]he ") else "the"
    month = MONTH_NAMES[match["month"].lower()]
    return f"{article} {numbers.ordinal(int(match['day']))} of {month}"


def _may_be_verb(month: str) -> bool:
    return month in ("may", "march", "mar", "MAY")


@KINDS.add(
    rf"(\d{{4}})([-/.])(\d\d?|{MONTH})\2(\d\d?)(?!\d|-\d(?!\d{{3}})){_THEN_TIME}",
    DIGITS,
    Evidence.CONTEXT,
)
def _year_first(match: Match) -> str | None:
    month = match[3].lower()
    number = int(month) if month.isdigit() else MONTHS.index(MONTH_NAMES[month]) + 1
    date = _date(number, int(match[4]), match[1])
    return f"{date} at" if date and match["time"] else date


@KINDS.add(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=/)\d\d)(?!\d)", DIGITS, Evidence.CONTEXT)
def _year_last(match: Match) -> str | None:
    first, second = int(match[1]), int(match[3])
    return _date(first, second, match[4]) or _date(second, first, match[4])


@KINDS.add(rf"(?<!/)(\d\d?)/(\d\d?){NUMBER_END}", DIGITS, Evidence.CONTEXT, needs="/")
def _without_year(match: Match) -> str | None:
    """Read the date in "due on 3/4", but not in "on 3/4 of the land" or "on 1/2 tank"."""
    if followed_by(match, r" (?:of|an?)\b") or in_equation(match):
        return None
    if match[0] == "9/11" and not preceded_by(match, any_of("due expires") + "(?: on)? "):
        return "nine eleven"
    following = word_after(match)
    fraction = numbers.mixed_fraction(None, match[1], match[2]) and match[1][0] != "0"
    if not preceded_by(match, rf"{_ON}(?:\d+/\d+(?: ?- ?| to | and | or ))?"):
        return None
    if fraction and following.islower() and may_be_noun(following):
        return None
    first, second = int(match[1]), int(match[2])
    if second > 12 and preceded_by(match, any_of("expires expiring") + ":? "):
        return None  # On a card, this is a month and a year.
    return _date(first, second) or _date(second, first)


@KINDS.add(rf"(?<!/)(0[1-9]|1[0-2])/((?:19|20)\d\d){NUMBER_END}", "01", Evidence.CONTEXT, needs="/")
def _month_and_year(match: Match) -> str:
    return f"{MONTHS[int(match[1]) - 1]} {numbers.year(int(match[2]))}"


@KINDS.add(rf"((?:19|20)\d\d)-(0[1-9]|1[0-2]){NUMBER_END}(?!-)", "12", Evidence.CONTEXT, needs="-")
def _year_and_month(match: Match) -> str | None:
    """Read "2024-03" as a month, but not "2001-02", which may be two years."""
    year, month = int(match[1]), int(match[2])
    return f"{MONTHS[month - 1]} {numbers.year(year)}" if 12 <= year % 100 < 90 else None


@KINDS.add(
    rf"{_DAY}([-/.]?){_MONTH}\2(?P<year>\d{{4}}|\d\d)(?!\d){_THEN_TIME}", DIGITS, Evidence.BOTH
)
def _joined_day_first(match: Match) -> str:
    year = numbers.written_year(match["year"])
    return f"{_day_of_month(match)} {year} {'at' if match['time'] else ''}"


@KINDS.add(rf"{_MONTH}([-/.]){_DAY}(?:\2(?P<year>\d{{4}}|\d\d))(?!\d)", "ADFJMNOSadfjmnos")
def _joined_month_first(match: Match) -> str | None:
    month = MONTHS.index(MONTH_NAMES[match["month"].lower()]) + 1
    return _date(month, int(match["day"]), match["year"])


@KINDS.add(rf"{_DAY}{_ORDINAL}(?: of |[ -]){_MONTH}(?![\w'])(?:\.(?=,| [\da-z]))?", DIGITS)
def _day_then_month(match: Match) -> str | None:
    dated = followed_by(match, r",? \d{4}\b") or preceded_by(match, _ON) or " of " in match[0]
    if (_may_be_verb(match["month"]) and not dated) or preceded_by(match, LABEL):
        return None
    if " of " in match[0] and match[0].partition(" ")[0].isdigit():
        return None
    stop = "." if match[0][-1] == "." and match["month"].lower() in MONTHS else ""
    return f"{_day_of_month(match)} {stop or full_stop(match)}"


@KINDS.add(rf"{_DAY}(?= ?- ?\d\d? {MONTH}\b)", DIGITS, Evidence.CONTEXT, needs="-")
def _first_of_two_days(match: Match) -> str | None:
    is_verb = followed_by(match, r" ?- ?\d\d? (?:may|march|mar)\b")
    if is_verb or preceded_by(match, rf"{LABEL}|\b{MONTH}\.? "):
        return None
    return f"{'' if preceded_by(match, '[Tt]he ') else 'the'} {numbers.ordinal(int(match[0]))}"


@KINDS.add(rf"{_DAY}(?![%]){NUMBER_END}", DIGITS, Evidence.BOTH)
def _day_after_month(match: Match) -> str | None:
    earlier_day = r"\d\d?(?:-| - | to | and | or | through )"
    month = preceded_by(match, rf"(?P<cue>\b\w+ )?\b{_MONTH}\.? (?P<range>{earlier_day})?")
    if not month or followed_by(match, " (?:hundred|thousand|[mb]illion)"):
        return None
    cue, counts = (month["cue"] or "").lower(), counted_noun(match)
    if counts and (cue.strip() in _BEFORE_COUNT or month["range"]):
        return None
    dated = cue.strip() in ("on", "by", "due", "until", "from", "since", "for", "is")
    if _may_be_verb(month["month"]) and not (dated or followed_by(match, r",? \d{4}\b")):
        return None
    return numbers.ordinal(int(match[0]))
