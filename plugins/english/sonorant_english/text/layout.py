"""What the lines of a text mean: paragraphs, headings, lists, tables, or only a wrap."""

import re
from collections.abc import Iterator, Sequence

from sonorant.text import ROW, SHORT_LINE, Block
from sonorant_english.lexicon import look_up
from sonorant_english.text.context import is_function_word, starts_sentence
from sonorant_english.text.escapes import spelt
from sonorant_english.text.tables import BEFORE_NUMBER, CALENDAR, SHORT_FORMS

_MARKER = r"(?:(?P<sign>[-*]|#{1,6}|>(?: ?>){0,9})|(?P<count>\d\d?|[a-h])[.)]) (?=\S)"
_LABEL = r"(?:[A-Z]\w{0,20}(?: \w{1,20}){0,2}|\w{1,30}): \S"
_RECORD = rf"{_LABEL}|\[?\d{{4}}-\d\d-\d\d|\[?\d\d:\d\d:\d\d"
BROKEN_WORD = r"(?<![A-Za-z])([A-Za-z]{1,30})-\n([A-Za-z]{1,30})|(?<=\d)-\n(?=\w)"
_FEW_WORDS = 3


def _rejoined(match: re.Match[str]) -> str:
    head, tail = match[1], match[2]
    if not head:
        return "-"
    if head.isupper() == tail.isupper() and not tail.istitle() and look_up((head + tail).lower()):
        return head + tail
    if tail in ("and", "or"):
        return f"{head}- {tail}"
    compound = not tail.islower() or (look_up(head.lower()) and look_up(tail))
    return f"{head}-{tail}" if compound else head + tail


def _is_wrapped(marker: re.Match[str], previous: str, following: str) -> bool:
    """Whether what looks like the marker of a first item only continues the line before."""
    if not previous or previous[-1] == ":":
        return False
    if (other := re.match(_MARKER, following)) and other["sign"] == marker["sign"]:
        return False
    last, rest = previous.rpartition(" ")[2].lower(), marker.string[marker.end() :]
    if marker["count"]:
        word = last.rstrip(".?!")
        leads_on = word in CALENDAR or word in SHORT_FORMS or word in BEFORE_NUMBER
        return leads_on or is_function_word(last) or not word.isalpha() or rest[0].isdigit()
    first = rest.partition(" ")[0].rstrip(".,").lower()
    if marker["sign"] == "-" and first in CALENDAR:
        return last.rstrip(".") in CALENDAR or last.isdigit()
    operand_ends = re.search(r"(?:[\d)%]|\b[A-Za-z]|\d ?[A-Za-z]{1,2})$", previous[-5:])
    return bool(operand_ends and re.match(r"[^\w\s]{0,2}[\d(]|-?[a-z]\b", rest))


def _item(marker: re.Match[str]) -> str:
    """Replace a line's marker by what is said for it."""
    rest = marker.string[marker.end() :]
    if count := marker["count"]:
        return f"{count if count.isdigit() else spelt(count)} , {rest}"
    if marker["sign"][0] == ">" and (inner := re.match(_MARKER, rest)) and inner["sign"] != ">":
        return inner.string[inner.end() :] if inner["sign"] else rest
    return re.sub(r"^\[[xX]\] ", "done , ", rest).removeprefix("[ ] ")


def _are_records(line: str, following: str) -> bool:
    """Whether both lines start with a label or a time, as in a form or a log."""
    alike = re.match(_RECORD, line) and re.match(_RECORD, following)
    return bool(alike) and not is_function_word(line.rpartition(" ")[2])


def _is_entry(line: str) -> bool:
    return line.count(" ") < _FEW_WORDS and line[-1].isalnum()


def _ends_phrase(lines: Sequence[str], i: int) -> bool:
    """Whether line `i` was ended on purpose, as in a list, and not for want of room."""
    line, following = lines[i], lines[i + 1]
    if line[-1] in ",;:.?!-" or is_function_word(line.rpartition(" ")[2]):
        return False
    opener = following.partition(" ")[0]
    if starts_sentence(opener) and opener.partition("'")[0] != "I":
        return True
    if opener[0].isupper() and max(len(line), len(following)) <= SHORT_LINE:
        listed = i > 0 and len(lines[i - 1]) <= SHORT_LINE and line[0].isupper()
        if listed or (line[0].isupper() and following[-1].isalnum()):
            return True
    near = lines[max(i - 1, 0) : i + 4]
    if len(near) > 2 and all(len(x) <= SHORT_LINE and not set(x) & set(".,;?!") for x in near):
        return True
    rows = (lines[first : first + 3] for first in (i - 1, i) if first >= 0)
    return any(len(row) == 3 and all(map(_is_entry, row)) for row in rows)


def _joined(lines: Sequence[str]) -> str:
    gaps = ("\n" if _ends_phrase(lines, i) else " " for i in range(len(lines) - 1))
    return "".join(line + gap for line, gap in zip(lines, (*gaps, ""), strict=False))


def blocks(text: str) -> Iterator[Block]:
    """Yield the paragraphs, headings, items and rows of a single-spaced text, without markers.

    No span runs from one block into the next. Inside a block, a line break is left only where it
    asks for a pause.
    """
    if "-\n" in text:
        text = re.sub(BROKEN_WORD, _rejoined, text)
    written = ["", *text.strip("\n").split("\n"), ROW]
    lines = ["" if line == ROW else line for line in written]
    block: list[str] = []
    opening = ""
    around = zip(lines, lines[1:], [*lines[2:], ""], written[1:], strict=False)
    for previous, line, following, as_written in around:
        may_mark = line[:1] in "-*#>" or "." in line[:3] or ")" in line[:3]
        marker = re.match(_MARKER, line) if line and may_mark else None
        if marker and not opening and _is_wrapped(marker, previous, following):
            marker = None
        sign = (marker["sign"] or "1")[0] if marker else ""
        row = line.startswith("|") and line.endswith("|")
        record = ":" in line and _are_records(previous, line)
        quote_goes_on = sign == opening == ">"
        if not line or row or record or opening in ("#", "|") or (marker and not quote_goes_on):
            paragraph = not as_written or "#" in (opening, sign)
            if block or paragraph:
                yield Block(_joined(block), paragraph)
            block, opening = [], "|" if row else sign
        if line.strip("|:- " if row else ">"):
            block.append(_item(marker) if marker else line)
