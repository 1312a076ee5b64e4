"""Rows and cells, however an editor or a spreadsheet saved them."""

import collections
import re
from collections.abc import Collection

import attrs

_SEPARATOR = re.compile(r"[|\t;,]")
_OPENS, _CLOSES = r'(?:\A|{0})"(?:[^"]|"")+\Z', r'(?:[^"]|"")*"(?:{0}|\s*\Z)'
_MOST_BREAKS = 8


def column_key(name: str) -> str:
    """A column's name without case, spaces or signs: `File name` and `file_name` are one."""
    return re.sub(r"[\W_]", "", name.casefold())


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
            names = [column_key(cell) for cell in cells]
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


def _rejoined(lines: list[tuple[int, str]], separator: str) -> list[tuple[int, str]]:
    """A spreadsheet quotes a cell that has a line break in it."""
    opens, closes = (re.compile(p.format(re.escape(separator))) for p in (_OPENS, _CLOSES))
    rows, index = [], 0
    while index < len(lines):
        (number, line), index = lines[index], index + 1
        if line.count('"') % 2 and opens.search(line):
            rest = [text for _, text in lines[index : index + _MOST_BREAKS]]
            last = next((i for i, text in enumerate(rest) if '"' in text.replace('""', "")), None)
            if last is not None and closes.match(rest[last]) and not opens.search(rest[last]):
                joined = " ".join([line, *rest[: last + 1]])
                after = " ".join(rest[: last + 1]).replace('""', "").partition('"')[0]
                quoted = line.replace('""', "").rpartition('"')[2] + after
                # With pipes or tabs, a quote that stays open across cells is the text's own.
                if separator in ",;" or separator not in quoted:
                    line, index = joined, index + last + 1
        rows.append((number, line))
    return rows


def parse_table(text: str, comments: tuple[str, ...] = (), indents: bool = True) -> Table:
    """Lines that start with one of `comments` are left out. Unquoted cells keep their spaces.

    A tab at the start of a line is an indent or, without `indents`, the end of an empty cell.
    """
    numbered = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t|;,"\xa0') and not line.lstrip().startswith((*comments, "sep="))
    ]
    separator = _separator([line for _, line in numbered])
    if separator:
        numbered = _rejoined(numbered, separator)
    edges = " " if separator == "\t" and not indents else None
    rows = [(n, _cells(s.strip(edges), separator) if separator else [s]) for n, s in numbered]
    return Table([row for row in rows if row[1]], separator)
