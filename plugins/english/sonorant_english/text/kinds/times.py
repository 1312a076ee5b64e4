"""Times of day, and their zones."""

from sonorant_english.text import numbers
from sonorant_english.text.context import any_of, followed_by, full_stop, preceded_by
from sonorant_english.text.patterns import HALF_DAY
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match

KINDS = Kinds()

_HOUR = r"(?<!\d)(?P<hour>[01]?\d|2[0-4])"
_SECONDS = r"(?::(?P<second>[0-5]\d)(?:[.,](?P<part>(?<=\.)\d{1,9}|\d{3}))?)?"
_CLOCK = r"\d:\d\d(?::\d\d(?:[.,]\d+)?)?"
_PROPORTION = any_of("ratio scale odds diluted dilution")


@KINDS.add(
    rf"{_HOUR}(?:[:.](?P<minute>[0-5]\d){_SECONDS})?(?!\d)(?: ?(?P<half>{HALF_DAY}))?", DIGITS
)
def _time(match: Match) -> str | None:
    opens_range = match["minute"] and followed_by(match, rf"(?: ?- ?| to )[\d.:]+ ?{HALF_DAY}")
    if not (match["half"] or opens_range or ":" in match[0]):
        return None
    cue = preceded_by(match, rf"{_PROPORTION}(?: of| is|:)? ")
    if not match["half"] and (cue or followed_by(match, f" {_PROPORTION}")):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    said = numbers.cardinal(hour)
    if minute:
        said += f" {numbers.two_digits(minute)}"
    elif not (match["half"] or opens_range):
        said += " o'clock" if 1 <= hour <= 12 else " hundred"
    seconds = (match["second"] or "0") + (f".{match['part']}" if match["part"] else "")
    if float(seconds):
        said += f" and {numbers.counted(seconds, 'second')}"
    return f"{said} {match['half'][0].upper()} M {full_stop(match)}" if match["half"] else said


@KINDS.add(r"([-+])(0\d|1[0-4]):?(00|30|45)(?![\d:])", "+-", Evidence.BOTH, needs=":")
def _zone(match: Match) -> str | None:
    named = preceded_by(match, r"\b(?:UTC|GMT) ?")
    # After a bare time, a dash more likely makes a range.
    clock = f"{_CLOCK} ?" if match[1] == "+" else rf"T\d{_CLOCK}|\d:\d\d:\d\d(?:\.\d+)? ?"
    behind = match[1] == "-" and match[2] < "10" and preceded_by(match, r"(?:1\d|2\d):\d\d ")
    if not (named or behind or preceded_by(match, clock)):
        return None
    hours, minutes = int(match[2]), int(match[3])
    offset = f"{'plus' if match[1] == '+' else 'minus'} {numbers.cardinal(hours)}"
    offset += f" {numbers.cardinal(minutes)}" * bool(minutes)
    return ("" if named else "U T C ") + (offset if hours or minutes else "")


@KINDS.add(r"(?<=\d)Z\b", "Z", needs=":")
def _zulu(match: Match) -> str | None:
    return "U T C" if preceded_by(match, _CLOCK) else None
