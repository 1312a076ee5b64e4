"""SSML's `say-as`: the kinds of the W3C note on its values, and their usual other names."""

import re

from sonorant_english.text import numbers
from sonorant_english.text.tables import MONTHS

_SIGNED = re.compile(r"([-+−]?)(\d[\d, ]{0,18}(?:\.\d{1,20})?)", re.ASCII)
_ROMAN = re.compile("[IVXLC]{1,12}")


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


def _date(text: str, order: str) -> str | None:
    if not re.fullmatch(r"\d{1,4}([-/. ]\d{1,4}){0,2}", text):
        return None
    fields = re.findall(r"\d+", text)
    usual = "ymd" if len(fields[0]) == 4 else "mdy"
    order = "".join(dict.fromkeys(re.findall("[dmy]", order))) or usual[: len(fields)]
    given = dict(zip(order, map(int, fields), strict=False))
    if len(order) != len(fields) or not (0 < given.get("m", 1) < 13 and 0 < given.get("d", 1) < 32):
        return None
    words = [MONTHS[given["m"] - 1]] if "m" in given else []
    words += [numbers.ordinal(given["d"])] if "d" in given else []
    return " ".join(words + ([numbers.year(given["y"])] if "y" in given else []))


def reading(text: str, kind: str, format: str) -> str | None:
    """None where the usual reading will do, or the text is not of that kind."""
    if kind == "ordinal" or (kind, format) == ("number", "ordinal"):
        return _ordinal(text)
    if kind == "telephone":
        groups = (" ".join(group.upper()) for group in re.findall(r"[^\W_]+", text))
        return "plus " * text.startswith("+") + ", ".join(groups)
    if kind in ("cardinal", "number"):
        return _number(text)
    if kind == "time":
        return re.sub(r"(?<=\d)\.(?=\d\d)", ":", text)
    return _date(text, format) if kind == "date" else None
