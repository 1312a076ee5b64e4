"""A file that lists the text of each recording: Festvox's, LJSpeech's, or a spreadsheet's."""

import math
import re
from collections.abc import Callable, Sequence

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.tables import parse_table
from sonorant.corpus import columns
from sonorant.corpus.columns import AUDIO_NAMES, SPEAKER_NAMES, TEXT_NAMES, named

NO_TEXT = "expected a name and a text"

_PROMPT = re.compile(r'\(\s*([^\s"“][^"“]*)\s["“](.*)["”]\s*\)')
_MOST_COLUMNS = 64
_TITLE_LINES = 5
_STOPS = (".", "?", "!")

Cells = list[tuple[int, list[str]]]
"""Each line's number and cells."""
IsName = Callable[[str], bool]


@attrs.frozen
class Row:
    """One line of a listing. It has a `fault` if it makes no sense.

    `span` is the part of the recording that the text covers, in seconds, if the listing says.
    """

    number: int
    name: str
    text: str = ""
    speaker: str | None = None
    span: tuple[float, float] | None = None
    fault: str | None = None


@attrs.frozen
class Listing:
    """The rows, the name of their layout, and in words where the text and the speaker are."""

    rows: list[Row]
    layout: str
    text: str
    speaker: str | None = None


def parse_span(start: object, end: object, duration: object) -> tuple[float, float] | None:
    """From the times in seconds that a listing gives, or None if it gives none."""

    def seconds(value: object) -> float | None:
        try:
            return None if value in (None, "") else float(str(value).replace(",", "."))
        except ValueError:
            raise SonorantError(f"{str(value)[:40]!r} is not a time in seconds") from None

    first, last, length = seconds(start), seconds(end), seconds(duration)
    if first is None and last is None and length is None:
        return None
    if last is None or last < 0:
        last = (first or 0.0) + length if length else math.inf
    return first or 0.0, last


def _festvox(text: str) -> Listing | None:
    rows = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if match := _PROMPT.fullmatch(line):
            rows.append(Row(number, match[1].strip(), re.sub(r"\\(.)", r"\1", match[2]).strip()))
        elif line:
            rows.append(Row(number, line, fault=NO_TEXT))
    if not rows or 2 * sum(bool(row.fault) for row in rows) > len(rows):
        return None
    title = next((i for i, row in enumerate(rows[:3]) if not row.fault), 0)
    return Listing(rows[title:], "Festvox", "the quotes")


def _cell(cells: Sequence[str], place: int | None) -> str:
    return cells[place].strip() if place is not None and place < len(cells) else ""


def _names_in(lines: Cells, place: int, is_name: IsName) -> int:
    return sum(map(is_name, {_cell(cells, place) for _, cells in lines} - {""}))


def _name_column(lines: Cells, header: Sequence[str], is_name: IsName) -> int | None:
    """The column that names the most recordings."""
    width = min(max((len(cells) for _, cells in lines), default=0), _MOST_COLUMNS)
    places = dict.fromkeys([*named(header, AUDIO_NAMES), *range(width)])
    # Ids that count the rows may match other files than the paths beside them do.
    for place in named(header, AUDIO_NAMES)[:1]:
        if _names_in(lines, place, is_name):
            return place
    counts = {place: _names_in(lines, place, is_name) for place in places}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _split_header(lines: Cells, is_name: IsName) -> tuple[list[str], Cells]:
    """The names of the columns, if they have any, and the lines below them and any title."""
    top = lines[:_TITLE_LINES]
    first = next((i for i, (_, cells) in enumerate(top) if any(map(is_name, cells))), len(top))
    for index, (_, cells) in enumerate(top[:first]):
        if cells[1:] and named(cells, (*AUDIO_NAMES, *TEXT_NAMES, *SPEAKER_NAMES)):
            prose = any(cell.rstrip().endswith(_STOPS) for cell in cells)
            if named(cells, TEXT_NAMES) or (index == first - 1 and not prose):
                return cells, lines[index + 1 :]
    return [], lines[next((i for i, (_, cells) in enumerate(top[:3]) if cells[1:]), 0) :]


def _mend_under_header(cells: list[str], header: list[str], text: int, separator: str) -> list[str]:
    """Join the cells of a text whose own commas were not quoted."""
    end = text + 1 + max(len(cells) - len(header), 0)
    # Empty cells at the end are gone, so a row may have too many and not look it.
    if not header[1].startswith(" "):
        while end < len(cells) and cells[end][:1] == " " and not cells[end - 1].endswith(_STOPS):
            end += 1
    return [*cells[:text], separator.join(cells[text:end]), *cells[end:]]


def _mend_without_header(lines: Cells, separator: str, is_name: IsName) -> Cells:
    """As `_mend_under_header`. The text is what lies between the columns of names and tags."""
    rows = [cells for _, cells in lines if cells[1:] and any(map(is_name, cells))]
    if not rows:
        return lines
    narrowest, name_last = min(map(len, rows)), not any(is_name(cells[0]) for cells in rows)
    padded = any(cells[-1 if name_last else 1].startswith(" ") for cells in rows)

    def is_tag(place: int) -> bool:
        """Whether a column, counted from either end, is plainly no part of a sentence."""
        cells = [row[place] for row in rows]
        left, right = (place, place + 1) if place >= 0 else (place - 1, place)
        if any(map(is_name, cells)) and place in (0, -1):
            return True
        if not padded and any(row[right].startswith(" ") for row in rows):
            return False
        if all(map(columns.is_number, cells)):
            return place >= 0 or not all(row[left][-1:].isdigit() for row in rows)
        recurs = 3 * len(set(cells)) <= 2 * len(cells) or not padded
        return recurs and all(
            columns.count_words(c) == 1 and c.strip()[-1].isalnum() for c in cells
        )

    lead = trail = 0
    while lead + 1 < narrowest and (is_tag(lead) or (lead == 0 and not name_last)):
        lead += 1
    while lead + trail + 1 < narrowest and is_tag(-trail - 1):
        trail += 1
    even = len(rows) > 1 and all(len(cells) == narrowest for cells in rows)
    # Where a space follows every separator, only a sentence's end on each row shows a column's.
    stops = padded and len(rows) > 1 and all(any(c.endswith(_STOPS) for c in r[:-1]) for r in rows)

    def mend(cells: list[str]) -> list[str]:
        end = max(len(cells) - trail, lead + 1)
        mended = cells[: lead + 1]
        for cell in cells[lead + 1 : end]:
            in_number = mended[-1][-1:].isdigit() and cell[:1].isdigit()
            stopped = mended[-1].endswith(_STOPS)
            ended = stops and stopped if cell.startswith(" ") else even or stopped
            if in_number or not ended:
                mended[-1] += separator + cell
            else:
                mended.append(cell)
        return mended + cells[end:]

    return [(number, mend(cells)) for number, cells in lines]


def _table(text: str, is_name: IsName) -> tuple[list[str], Cells]:
    """The header, if there is one, and the rows, with each text in one cell."""
    table = parse_table(text, indents=False)
    spaced = [(n, line.split(maxsplit=1)) for n, line in enumerate(text.split("\n"), 1)]
    spaced = [(number, cells) for number, cells in spaced if cells]
    if not table.separator:
        return _split_header(spaced, is_name)
    header, lines = _split_header(table.rows, is_name)
    if table.separator not in ",;":
        return header, lines
    if _name_column(lines, header, is_name) is None and _names_in(spaced, 0, is_name):
        return _split_header(spaced, is_name)  # Every comma is the text's own.
    if said := named(header, TEXT_NAMES):
        shape = header, min(said), table.separator
        return header, [(number, _mend_under_header(cells, *shape)) for number, cells in lines]
    return header, _mend_without_header(lines, table.separator, is_name)


@attrs.frozen
class _Places:
    """The columns that are read. `width` is how many a row may fill, if no header says."""

    name: int
    texts: list[int]
    speaker: int | None
    times: list[int | None]
    width: int | None

    def row(self, number: int, cells: list[str]) -> Row:
        name = _cell(cells, self.name)
        text = next(filter(None, (_cell(cells, place) for place in self.texts)), "")
        if not (name and text):
            return Row(number, name, fault=NO_TEXT)
        if self.width and columns.count_words(extra := " ".join(cells[self.width :]).strip()) > 1:
            if not columns.same_sentences([text], [extra], least=0.75):
                return Row(number, name, fault="it has more columns than the other lines")
            text = extra
        start, end, duration = (_cell(cells, place) for place in self.times)
        try:
            # A duration with no start is a remark, and in any unit.
            span = parse_span(start, end, duration if start else None)
        except SonorantError as error:
            return Row(number, name, fault=str(error))
        return Row(number, name, text, _cell(cells, self.speaker) or None, span)


def _places(header: list[str], lines: Cells, name: int, sentences_only: bool) -> _Places:
    widths = sorted(len(cells) for _, cells in lines)
    width = min(widths[len(widths) // 2], _MOST_COLUMNS)
    speaker = next((place for place in named(header, SPEAKER_NAMES) if place != name), None)
    others = {
        place: [_cell(cells, place) for _, cells in lines]
        for place in range(max(width, 2))
        if place not in (name, speaker)
    }
    texts = [place for place in named(header, TEXT_NAMES) if place != name]
    if not (by_name := bool(texts)):
        texts = columns.text_columns(others, sentences_only or bool(header))
    if texts and not by_name and speaker is None:
        rest = {place: column for place, column in others.items() if place not in texts}
        speaker = columns.speaker_column(rest, texts[0], others[texts[0]])
    times = [
        next(iter(named(header, names)), None)
        for names in (("start", "starttime", "begin", "offset"), ("end", "endtime"), ("duration",))
    ]
    last = not header and texts[:1] == [width - 1]
    return _Places(name, texts, speaker, times, width if last else None)


def parse_listing(text: str, is_name: IsName, sentences_only: bool = False) -> Listing:
    """The rows of a listing. `is_name` says whether a cell names a recording that is there.

    With `sentences_only`, a column of numbers or single words is never taken as the text.
    """
    if festvox := _festvox(text):
        return festvox
    header, lines = _table(text, is_name)
    if (name := _name_column(lines, header, is_name)) is None:
        name, known = next(iter(named(header, AUDIO_NAMES)), 0), []
    else:
        known = [(number, cells) for number, cells in lines if is_name(_cell(cells, name))]
    if not known:
        # With none of its recordings there, it does not matter which column is the text.
        rows = [Row(n, _cell(c, name), fault=None if c[1:] else NO_TEXT) for n, c in lines]
        return Listing(rows, "a table", "no column")
    places = _places(header, known, name, sentences_only)
    if not places.texts:
        return Listing(
            [Row(known[0][0], "", fault="no column has the text")], "a table", "no column"
        )

    def describe(place: int) -> str:
        example = next(filter(None, (_cell(cells, place) for _, cells in known)), "")
        example = example if len(example) <= 40 else f"{example[:39]}…"
        return f"column {place + 1} ({_cell(header, place) or example!r})"

    rows = [places.row(number, cells) for number, cells in lines]
    speaker = None if places.speaker is None else describe(places.speaker)
    return Listing(rows, "a table", describe(places.texts[0]), speaker)
