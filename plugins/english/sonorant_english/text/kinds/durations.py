"""Lengths of time, which look like times of day, meters and decades."""

import re

from sonorant_english.text import numbers
from sonorant_english.text.context import (
    any_of,
    followed_by,
    may_be_noun,
    modifies_noun,
    preceded_by,
    word_after,
)
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match
from sonorant_english.text.tables import table

KINDS = Kinds()

# From the longest to the shortest, which is the order that they are written in.
_SYMBOLS = table("""year yrs yr y, month mo, week wk w, day d, hour hrs hr h, minute mins min m,
    second secs sec s, millisecond ms""")
_UNITS = {symbol: unit for unit, symbols in _SYMBOLS.items() for symbol in symbols.split()}
_AMOUNT = r"\d{1,4}(?:\.\d{1,6})?"
_PARTS = "".join(
    rf"(?:(?:,? )?({_AMOUNT}) ?(?:{'|'.join(symbols.split())})(?![A-Za-z'²³/]))?"
    for symbols in _SYMBOLS.values()
)

_TIMED = any_of("""took takes take lasted lasts wait waited sleep timeout timer delay duration
    uptime elapsed runtime remaining interval eta ttl""")
_LINK = r"(?: (?:is|of|was|has|for|to|time|about|only|set))*(?:[:=] ?| )~?"
_AFTER = " " + any_of("ago left remaining elapsed later timeout timer delay interval cooldown")
_WITHIN = any_of("in for after every within under over last") + " ~?"
_RAN = any_of("finished completed done ran won retry retrying ends expires ready back again")


def _is_timed(match: Match) -> bool:
    return bool(preceded_by(match, _TIMED + _LINK) or followed_by(match, _AFTER))


@KINDS.add(rf"(?<![\w.]){_PARTS}", DIGITS)
def _several_units(match: Match) -> str | None:
    parts = zip(match.groups(), _SYMBOLS, strict=True)
    said = [numbers.counted(amount, unit) for amount, unit in parts if amount]
    return " ".join(said) if len(said) > 1 else None


@KINDS.add(rf"(?<![\w.'])({_AMOUNT}) ?([smdwy])(?![\w'/²³^])", DIGITS, Evidence.BOTH)
def _one_letter_unit(match: Match) -> str | None:
    """Read a duration in "retry in 30s" and "5m ago", but not in "her 30s" or "turn in 5m"."""
    amount, unit = match[1], match[2]
    if re.fullmatch(r"(1[5-9]|20)\d0s", match[0]) or followed_by(match, " (?:of|and [0-9]+s)"):
        return None
    if unit == "m":
        is_time = bool(_is_timed(match) or preceded_by(match, rf"{_RAN} in "))
        if followed_by(match, " (?:left|remaining)") and not preceded_by(match, _TIMED + _LINK):
            return f"{numbers.decimal(amount)} M"  # It may as well be meters.
    else:
        # "In 80s films" and "in 3d space" describe the noun that follows.
        describes = may_be_noun(word_after(match)) or match[0] in ("2d", "3d")
        is_time = _is_timed(match) or bool(preceded_by(match, _WITHIN) and not describes)
    if not is_time:
        return None
    said = numbers.counted(amount, _UNITS[unit])
    return said.removesuffix("s") if modifies_noun(match) else said


@KINDS.add(
    r"(?<![\d:])(\d{1,3}):([0-5]\d)(?::([0-5]\d))?(\.\d{1,3})?(?![\d:])",
    DIGITS,
    Evidence.CONTEXT,
    ":",
)
def _stopwatch(match: Match) -> str | None:
    first, second, third, decimals = match.groups("")
    if followed_by(match, r" ?(?:[AaPp]\.?[Mm]\b|UTC|GMT|Z\b)"):
        return None
    raced = preceded_by(match, r"(?<!log )(?<!check )(?<!logged )\bin |\b(?:time|record) of ")
    if not (_is_timed(match) or raced or (third and int(first) > 24)):
        return None
    if not third:
        # Nothing tells whether these are hours and minutes, or minutes and seconds.
        if int(first) > 24 or decimals:
            seconds = numbers.counted(second + decimals, "second")
            return f"{numbers.counted(first, 'minute')} {seconds}"
        rest = numbers.two_digits(int(second)) if int(second) else "zero zero"
        return f"{numbers.cardinal(int(first))} {rest}"
    parts = zip((first, second, third + decimals), ("hour", "minute", "second"), strict=True)
    said = [numbers.counted(amount, unit) for amount, unit in parts if float(amount)]
    return " ".join(said) or "zero seconds"
