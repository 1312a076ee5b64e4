"""A file that lists the text of each recording: Festvox's, LJSpeech's, or a spreadsheet's."""

import functools
import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence

import attrs

from sonorant.api import SonorantError
from sonorant.tables import Table, parse_table
from sonorant.text import folded_tag
from sonorant_corpora.columns import (
    AUDIO_NAMES,
    LANGUAGE_NAMES,
    SPEAKER_NAMES,
    STOPS,
    TEXT_NAMES,
    Column,
    column_title,
    count_words,
    find_texts,
    kept_share,
    known_layout,
    named,
)

NO_TEXT = "expected a name and a text"
ONE_CHANNEL = "it is one channel of a file with several speakers: save each channel as a file"
BY_FLAG = "a table, by --columns"

_PROMPT = re.compile(r'\(\s*([^\s"“][^"“]*)\s["“](.*)["”]\s*\)')
_TIME_NAMES = ("offset", "start", "starttime", "begin"), ("end", "endtime"), ("duration",)
_SPLIT_NAMES = "split", "subset", "partition", "set"
_BLANKS = "-", "?", "N/A", "n/a", "#N/A", "NA", "nan", "NaN", "null", "NULL", "None"
_MOST_COLUMNS = 64
_TITLE_LINES = 5

Cells = list[tuple[int, list[str]]]
"""Each line's number and cells."""
IsName = Callable[[str], bool]


@attrs.frozen
class Row:
    """One line of a listing. It has a `fault` if it makes no sense.

    `span` is the part of the recording that the text covers, in seconds, if the listing says.
    `split` is its cell that may say `train` or `test`.
    """

    number: int
    name: str
    text: str = ""
    speaker: str | None = None
    span: tuple[float, float] | None = None
    fault: str | None = None
    split: str = ""
    language: str = ""


@attrs.frozen
class Listing:
    """A file's rows, and how it was read, in the words that a `Reading` has."""

    rows: list[Row]
    layout: str
    text: str = ""
    speaker: str | None = None
    remark: str = ""


def parse_span(start: str, end: str, duration: str = "") -> tuple[float, float] | None:
    """Return the start and end in seconds of the part that a listing gives, if it gives one."""

    def seconds(value: str) -> float | None:
        try:
            parts = value.replace(",", ".").split(":", 2)[::-1]
            return sum(float(part) * 60.0**i for i, part in enumerate(parts)) if value else None
        except ValueError:
            raise SonorantError(f"{value[:40]!r} is not a time in seconds") from None

    if not (start or end):
        return None  # A duration with no start is a remark, and in any unit.
    first, last, length = seconds(start), seconds(end), seconds(start and duration)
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


def split_ids(text: str) -> Iterator[tuple[int, str, str]]:
    """Yield each line's number, its first word, and the rest."""
    for number, line in enumerate(text.split("\n"), 1):
        if cells := line.split(maxsplit=1):
            yield number, cells[0], "".join(cells[1:]).strip()


def _cell(cells: Sequence[str], *places: int) -> str:
    """Return the first cell at these places that is not empty."""
    return next(filter(None, (cells[p].strip() for p in places if p < len(cells))), "")


@attrs.frozen
class Places:
    """The columns that each field is read from, the best first."""

    name: list[int]
    text: list[int]
    speaker: list[int]
    times: list[list[int]]
    split: list[int]
    language: list[int]

    def row(self, number: int, cells: Sequence[str]) -> Row:
        """Read one line's fields."""
        name, text = _cell(cells, *self.name), _cell(cells, *self.text)
        if not (name and text):
            return Row(number, name, fault=NO_TEXT)
        try:
            start, end, duration = (_cell(cells, *places) for places in self.times)
            if end and self.times[0] and not start:
                raise SonorantError("it has an end and no start")
            span = parse_span(start, end, duration)
        except SonorantError as error:
            return Row(number, name, fault=str(error))
        # A spreadsheet makes 1.0 of a 1 in a column that has blanks.
        speaker = re.sub(r"\A(\d+)\.0\Z", r"\1", _cell(cells, *self.speaker))
        speaker, language = (
            "" if cell in _BLANKS else cell for cell in (speaker, _cell(cells, *self.language))
        )
        split, language = _cell(cells, *self.split), folded_tag(language)
        return Row(number, name, text, speaker or None, span, None, split, language)


@functools.lru_cache
def places_in(header: tuple[str, ...], name: int | None = None) -> Places:
    """Find the fields that a header names. `name` is the recordings' column, if it is known."""
    text, speaker = (
        [p for p in named(header, n) if p != name] for n in (TEXT_NAMES, SPEAKER_NAMES)
    )
    names = named(header, AUDIO_NAMES) if name is None else [name]
    # Beside a transcript, a prompt is what was asked, and never stands in for what was said.
    text = [place for place in text if place not in named(header, ("prompt",))] or text
    times = [named(header, n) for n in _TIME_NAMES]
    split, language = named(header, _SPLIT_NAMES), named(header, LANGUAGE_NAMES)
    return Places(names[:1], text, speaker[:1], times, split, language[:1])


def _name_column(lines: Cells, header: Sequence[str], is_name: IsName) -> int | None:
    """Find the column that the header gives the recordings, or else the one that names most."""

    def count(place: int) -> int:
        return sum(map(is_name, {_cell(cells, place) for _, cells in lines} - {""}))

    # Ids that count the rows may match other files than the paths beside them do.
    if (headed := named(header, AUDIO_NAMES)) and count(headed[0]):
        return headed[0]
    width = min(max((len(cells) for _, cells in lines), default=0), _MOST_COLUMNS)
    counts = {place: count(place) for place in dict.fromkeys([*headed, *range(width)])}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _split_header(lines: Cells, is_name: IsName) -> tuple[list[str], Cells]:
    """Return the names of the columns, if they have any, and the lines below them and any title."""
    top = lines[:_TITLE_LINES]
    first = next((i for i, (_, cells) in enumerate(top) if any(map(is_name, cells))), len(top))
    for index, (_, cells) in enumerate(top[:first]):
        if cells[1:] and named(cells, (*AUDIO_NAMES, *TEXT_NAMES, *SPEAKER_NAMES)):
            prose = any(cell.rstrip().endswith(STOPS) for cell in cells)
            if named(cells, TEXT_NAMES) or (index == first - 1 and not prose):
                return cells, lines[index + 1 :]
    return [], lines[next((i for i, (_, cells) in enumerate(top[:3]) if cells[1:]), 0) :]


def _table(text: str, is_name: IsName) -> Table:
    """Split the lines into cells, or else at their first space or colon if that finds names."""
    table = parse_table(text, indents=False)
    if table.separator and any(is_name(cell) for _, cells in table.rows for cell in cells):
        return table
    lines = enumerate(text.split("\n"), 1)
    colons = [(number, line.strip().split(":", 1)) for number, line in lines if line.strip()]
    if any(cells[1:] and is_name(cells[0]) for _, cells in colons):
        return Table(colons, ":")
    spaced = [(number, [name, rest][: 1 + bool(rest)]) for number, name, rest in split_ids(text)]
    found = any(is_name(cells[0]) for _, cells in spaced)
    return Table(spaced, " ") if found or not table.separator else table


def listed_names(text: str, is_name: IsName) -> list[str]:
    """Return the recordings that a list names, whatever else it has or lacks."""
    if festvox := _festvox(text):
        return [row.name for row in festvox.rows]
    bare = (line.strip().strip('",;') for line in text.split("\n"))
    header, lines = _split_header(_table(text, is_name).rows, is_name)
    place = _name_column(lines, header, is_name) or 0
    cells = (_cell(cells, place) for _, cells in lines)
    return max(list(filter(is_name, bare)), list(filter(is_name, cells)), key=len)


def _fitted_row(number: int, cells: list[str], places: Places, width: int, comma: str) -> Row:
    """Read a line that may have more than `width` cells. They are the text's if `comma` cut it."""
    if len(cells) <= width:
        return places.row(number, cells)
    text = places.text[0]
    end = text + 1 + len(cells) - width
    pieces = itertools.pairwise(cells[text:end])
    runs_on = all(right.startswith(" ") or not left.endswith(STOPS) for left, right in pieces)
    if comma and runs_on and len(places.text) == 1:
        return places.row(number, [*cells[:text], comma.join(cells[text:end]), *cells[end:]])
    if not comma and text == width - 1:
        row, extra = places.row(number, cells), " ".join(cells[width:]).strip()
        if count_words(extra) <= 1 or row.fault:
            return row
        if kept_share(row.text, extra) >= 0.75:
            return attrs.evolve(row, text=extra)
    fault = "it has more columns than the other lines. Name them in a first line, or quote its text"
    return Row(number, _cell(cells, *places.name), fault=fault)


def parse_listing(
    text: str, is_name: IsName, sentences_only: bool = False, columns: Sequence[str] = ()
) -> Listing:
    """Read a listing's rows. `is_name` says whether a cell names a recording that is there.

    `columns` takes the place of any header. With `sentences_only`, the file may be no listing at
    all, so numbers are never its text, and single words only if they are named as that.
    """
    if festvox := _festvox(text):
        return festvox
    table = _table(text, is_name)
    header, lines = _split_header(table.rows, is_name)
    name = columns.index("id") if columns else _name_column(lines, header, is_name)
    name = next(iter(named(header, AUDIO_NAMES)), 0) if name is None else name
    if not (known := [cells for _, cells in lines if cells[1:] and is_name(_cell(cells, name))]):
        # With none of its recordings there, it does not matter which column is the text.
        rows = [Row(n, _cell(c, name), fault=None if c[1:] else NO_TEXT) for n, c in lines]
        return Listing(rows, "a table")

    # Where commas in the texts are not quoted, only the narrowest rows show the true width.
    comma = table.separator if table.separator in ",;" and not table.even else ""
    widths = sorted(min(len(cells), _MOST_COLUMNS) for cells in known)
    usual = widths[len(widths) // 2]
    width = widths[len(widths) // 10] if comma else usual
    sample = [cells for cells in known if not comma or len(cells) <= max(width, len(header))]
    cells_at = {place: [_cell(cells, place) for cells in sample] for place in range(width)}
    others = [Column(p, cells) for p, cells in cells_at.items() if p != name and any(cells)]
    places = places_in(tuple(columns or header), name)
    layout, remark = BY_FLAG if columns else "a table, by its header", ""
    if columns:
        numbers = any(column.numbers for column in others if column.place in places.text)
        too_few = usual <= max(places.text + places.speaker + places.language)
        if width > len(columns) or too_few or (numbers and sentences_only):
            fault = f"--columns {','.join(columns)} does not fit its {width} columns. A - skips one"
            fault += ", and a text with the separator in it needs quotes"
            return Listing([Row(lines[0][0], "", fault=fault)], layout)
        width = len(columns)
    elif not places.text:
        others = [column for column in others if column.place not in places.speaker]
        if not (texts := find_texts(others, name, sentences_only or bool(header))):
            fault = "no column has the text. Name it `text` in a first line, or give --columns"
            return Listing([Row(lines[0][0], "", fault=fault)], layout)
        places = attrs.evolve(places, text=[column.place for column in texts])
        if not header:
            layout, speaker, remark = known_layout(others, name, texts, table.separator == "|")
            places = attrs.evolve(places, speaker=speaker)
    if header and not columns:
        width = len(header) if comma else max(len(header), width)
    rows = [_fitted_row(number, cells, places, width, comma) for number, cells in lines]

    def describe(place: int) -> str:
        example = next(filter(None, (_cell(cells, place) for cells in sample)), "")
        return column_title(place, _cell(header, place) or example)

    speaker_title = describe(places.speaker[0]) if any(row.speaker for row in rows) else None
    return Listing(rows, layout, describe(places.text[0]), speaker_title, remark)
