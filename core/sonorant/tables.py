"""Rows and cells, however an editor or a spreadsheet saved them."""

import collections
import contextlib
import csv
import re
from collections.abc import Collection

import attrs

__all__ = ["Table", "column_key", "parse_table"]

_SEPARATOR = re.compile(r"[|\t;,]")
_QUOTED = re.compile(r'\s*"((?:[^"]|"")*+)"\s*')
_MOST_BREAKS = 8


def column_key(name: str) -> str:
    """Drop a name's case, spaces and signs, so that `File name` and `file_name` are one."""
    return re.sub(r"[\W_]", "", name.casefold())


@attrs.frozen
class Table:
    """Each row that is not blank, with its line number, and without empty cells at its end.

    `separator` is empty if there is none. A table is `even` if all its rows were saved with the
    same number of cells, as a spreadsheet's are.
    """

    rows: list[tuple[int, list[str]]]
    separator: str
    even: bool = True

    def header(self, *columns: Collection[str]) -> tuple[int, list[int]] | None:
        """Find the row that names all these columns, and their places. It may follow a title.

        Each of `columns` lists the names that it goes by, the best first.
        """
        for index, (_, cells) in enumerate(self.rows[:5]):
            names = [column_key(cell) for cell in cells]
            places = [[names.index(n) for n in column if n in names] for column in columns]
            if all(places):
                return index, [found[0] for found in places]
        return None


def _separator(lines: list[str]) -> str:
    """Return the mark that most lines have. `csv.Sniffer` takes a sentence's commas for it."""
    stripped = [line.strip() for line in lines]
    if marks := [m for m in "|\t" if 2 * sum(m in line for line in stripped) >= len(lines) > 0]:
        # Where lines have both, the later one is inside a cell.
        return min(marks, key=lambda mark: sum(f"{line}{mark}".index(mark) for line in stripped))
    firsts = collections.Counter(m[0] for line in lines if (m := _SEPARATOR.search(line.strip())))
    return next((mark for mark, count in firsts.most_common(1) if 2 * count >= len(lines)), "")


def _unquoted(cell: str) -> str:
    return quoted[1].replace('""', '"') if (quoted := _QUOTED.fullmatch(cell)) else cell


def _is_tight(line: str, separator: str) -> bool:
    """Say whether the line has a separator with no space after it, outside quotes and numbers."""
    unquoted = re.sub('"[^"]*"', '""', line)
    return bool(re.search(rf"{separator}[^\s\d]|\D{separator}\d", unquoted))


def _for_csv(line: str, separator: str, tight: bool) -> str:
    """Undo the quotes round a whole row, and put a NUL for each comma that is a sentence's."""
    if line.startswith('"'):
        # A spreadsheet that knows another separator saves a row as one cell, or cuts it at commas.
        with contextlib.suppress(csv.Error):
            first, *rest = next(csv.reader([line.rstrip(",;")], strict=True))
            if separator in first and not (rest and separator == ","):
                line = ",".join([first, *rest])
    # Beside separators that have no space after them, one after a word and with one is punctuation.
    if tight and _is_tight(line, separator):
        return re.sub(f'(?<![.!?"]){separator} (?! *{separator})', "\0", line)
    return line


def _first_row(lines: list[str], separator: str) -> tuple[list[str], int]:
    """Return the cells of the first row, and the number of lines that it takes."""
    if '"' not in lines[0]:
        return lines[0].split(separator), 1
    opening = re.compile(f'{re.escape(separator)} +"')
    trimmed = (opening.sub(f'{separator}"', line) + "\n" for line in lines)
    reader = csv.reader(trimmed, delimiter=separator, strict=True)
    with contextlib.suppress(csv.Error):
        cells = next(reader)
        # With pipes or tabs, a quote that stays open across cells is the text's own.
        if separator in ",;" or not any(separator in cell for cell in cells):
            return [cell.replace("\n", " ") for cell in cells], reader.line_num
    # So is one that does not enclose a whole cell, as in LJSpeech.
    return [_unquoted(cell) for cell in lines[0].split(separator)], 1


def parse_table(text: str, comments: tuple[str, ...] = (), indents: bool = True) -> Table:
    """Split text into cells, without the lines that start with one of `comments`.

    Unquoted cells keep their spaces. A tab at the start of a line is an indent or, without
    `indents`, the end of an empty cell.
    """
    skipped = (*comments, "sep=", '"sep=')
    lines = ["" if line.lstrip().startswith(skipped) else line for line in text.split("\n")]
    filled = {index for index, line in enumerate(lines) if line.strip(' \t|;,"\xa0')}
    if not (separator := _separator([lines[index] for index in sorted(filled)])):
        return Table([(index + 1, [lines[index]]) for index in sorted(filled)], "")
    edges = " " if separator == "\t" and not indents else None
    tight = separator in ",;" and 2 * sum(_is_tight(x, separator) for x in lines) >= len(filled)
    lines = [_for_csv(line.strip(edges), separator, tight) for line in lines]
    rows, widths, index = [], set(), 0
    while index < len(lines):
        cells, taken = _first_row(lines[index : index + _MOST_BREAKS + 1], separator)
        if index in filled and "".join(cells).strip():
            widths.add(len(cells))
            while not cells[-1].strip():
                cells.pop()
            rows.append((index + 1, [cell.replace("\0", f"{separator} ") for cell in cells]))
        index += taken
    return Table(rows, separator, len(widths) == 1)
