"""Rows and cells, however an editor or a spreadsheet saved them."""

import collections
import re
from collections.abc import Collection

import attrs

_SEPARATOR = re.compile(r"[|\t;,]")


@attrs.frozen
class Table:
    """Each row that is not blank, with its line number. `separator` is empty if there is none."""

    rows: list[tuple[int, list[str]]]
    separator: str

    def header(self, *columns: Collection[str]) -> tuple[int, list[int]] | None:
        """The first row that names all these columns, and where they are. A title may precede it.

        Each of `columns` lists the names that it goes by, the best first.
        """
        for index, (_, cells) in enumerate(self.rows[:5]):
            names = [re.sub(r"[\W_]", "", cell.casefold()) for cell in cells]
            places = [[names.index(n) for n in column if n in names] for column in columns]
            if all(places):
                return index, [found[0] for found in places]
        return None


def _separator(lines: list[str]) -> str:
    for mark in "|\t":
        if 2 * sum(mark in line.strip() for line in lines) >= len(lines) > 0:
            return mark
    firsts = collections.Counter(m[0] for line in lines if (m := _SEPARATOR.search(line.strip())))
    return next((mark for mark, count in firsts.most_common(1) if 2 * count >= len(lines)), "")


def _cells(line: str, separator: str) -> list[str]:
    """A quote that does not enclose a whole cell is text, as in LJSpeech."""
    mark = re.escape(separator)
    inside = '[^"|]' if separator == "|" else '[^"]'
    cell = rf'(?:\A|{mark})(?: *"((?:{inside}|"")*)" *(?={mark}|\Z)|([^{mark}]*))'
    cells = [quoted.replace('""', '"').strip() or bare for quoted, bare in re.findall(cell, line)]
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def parse_table(text: str, comments: tuple[str, ...] = ()) -> Table:
    """Lines that start with one of `comments` are left out. Unquoted cells keep their spaces."""
    numbered = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t|;,"\xa0') and not line.lstrip().startswith((*comments, "sep="))
    ]
    separator = _separator([line for _, line in numbered])
    rows = [(n, _cells(line.strip(), separator) if separator else [line]) for n, line in numbered]
    return Table([row for row in rows if row[1]], separator)
