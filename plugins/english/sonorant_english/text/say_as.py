"""SSML's `say-as`: the kinds of the W3C note on its values, and their usual other names."""

import re
import unicodedata

from sonorant_english.text import numbers
from sonorant_english.text.escapes import spelt
from sonorant_english.text.tables import MONTHS

_SIGNED = re.compile(r"([-+−]?)(\d[\d, ]{0,18}(?:\.\d{1,20})?)", re.ASCII)
_ROMAN = re.compile("[IVXLCDM]{1,15}")
_SPELLING = ("characters", "spell-out", "verbatim", "digits")
_UNSEPARATED = {8: "yyyymmdd", 6: "yymmdd", 4: "yyyy"}
"""The format of a date that has neither separators nor a stated format, by its length."""


def _spelling(text: str) -> str:
    """Spell a text. White space is named only if there is nothing else."""
    composed = unicodedata.normalize("NFC", text) if len(text) > 1 else text
    return spelt("".join(composed.split()) or text)


def _number(text: str) -> str | None:
    if _ROMAN.fullmatch(text):
        return numbers.cardinal(numbers.roman(text))
    if not (match := _SIGNED.fullmatch(text)):
        return None
    whole, point, part = re.sub("[, ]", "", match[2]).partition(".")
    sign = {"": "", "+": "plus "}.get(match[1], "minus ")
    return sign + numbers.decimal(f"{int(whole):,}{point}{part}")


def _ordinal(text: str) -> str | None:
    if _ROMAN.fullmatch(text):
        return numbers.ordinal(numbers.roman(text))
    match = re.fullmatch(r"(\d{1,15})(st|nd|rd|th|\.)?", text.replace(",", ""))
    return numbers.ordinal(int(match[1])) if match else None


def _date_fields(text: str, format: str) -> dict[str, str]:
    """Map y, m and d to the digits of a date. The map is empty if they miss the format."""
    if not re.fullmatch(r"[\d?]{1,8}([-/. ][\d?]{1,4}){0,2}", text, re.ASCII):
        return {}
    fields = re.split("[-/. ]", text)
    order = "".join(dict.fromkeys(re.findall("[dmy]", format)))
    if len(fields) == 1 and len(order) != 1:
        widths = "".join(re.findall("[dmy]", format)) or _UNSEPARATED.get(len(text), "")
        if len(widths) != len(text):
            year = len(text) - 2 * len(order.replace("y", ""))
            widths = "".join(name * (year if name == "y" else 2) for name in order)
        if len(widths) != len(text):
            return {}
        return {name: text[widths.index(name) : widths.rindex(name) + 1] for name in widths}
    order = order or ("ymd" if len(fields[0]) == 4 else "mdy")[: len(fields)]
    return dict(zip(order, fields, strict=True)) if len(order) == len(fields) else {}


def _date(text: str, format: str) -> str | None:
    known = {name: field for name, field in _date_fields(text, format).items() if field.strip("?")}
    if not all(field.isdigit() and len(field) <= 4 for field in known.values()):
        return None
    month, day = int(known.get("m", 1)), int(known.get("d", 1))
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return None
    words = [MONTHS[month - 1]] if "m" in known else []
    if "d" in known:
        words.append(numbers.ordinal(day))
    if "y" in known:
        words.append(numbers.written_year(known["y"]))
    return " ".join(words)


def reading(text: str, kind: str, format: str) -> str | None:
    """Read a text as `say-as` asks. Return None if it is not of that kind, or needs no change."""
    if kind in _SPELLING or format == "digits":
        return _spelling(text)
    if kind == "ordinal" or (kind, format) == ("number", "ordinal"):
        return _ordinal(text)
    if kind == "telephone":
        groups = map(spelt, re.findall(r"(?:[^\W_]|[*#])+", text))
        return "plus " * text.startswith("+") + ", ".join(groups)
    if kind in ("cardinal", "number"):
        return _number(text)
    if kind == "time":
        return re.sub(r"(?<=\d)\.(?=\d\d)", ":", text)
    return _date(text, format.lower()) if kind == "date" else None
