"""Common Voice: `clips/`, and a tab-separated table for each split and each verdict.

Its Spontaneous Speech has `audios/`, one table of answers, and one of those that were reported.
"""

import re
from pathlib import Path

import attrs

from sonorant.api import SonorantError
from sonorant.tables import column_key, parse_table
from sonorant_corpora.folders import Tree
from sonorant_corpora.layouts.reading import Reading, locate
from sonorant_corpora.listings import NO_TEXT, Listing, Row, listed_names
from sonorant_corpora.locating import Locator

_COLUMNS = ("path", "sentence", "client_id")
_SPONTANEOUS = ("audio_file", "transcription", "client_id")
_HASH = re.compile("[0-9a-f]{64,}")


def parse(text: str, columns: tuple[str, str, str] = _COLUMNS) -> Listing | None:
    """Read one of its tables, or return None if the columns are others."""
    table = parse_table(text, indents=False)
    if not (found := table.header(*([column_key(column)] for column in columns))):
        return None
    header = [column_key(cell) for cell in table.rows[found[0]][1]]
    rows = []
    for number, cells in table.rows[found[0] + 1 :]:
        fields = dict(zip(header, cells, strict=False))
        name, said, client = (fields.get(column_key(column), "").strip() for column in columns)
        fault = None if said else NO_TEXT
        cut_short = len(cells) == found[1][1] + 1 < len(header) and said.count('"') % 2
        if cut_short or len(cells) > len(header):
            fault = "its sentence has a tab or a line break in it"
        speaker = client[:16] if _HASH.fullmatch(client) else client
        rows.append(Row(number, name, said, speaker, fault=fault, split=fields.get("split", "")))
    speaker_column = "the column 'client_id'" if any(row.speaker for row in rows) else None
    return Listing(rows, "Common Voice", f"the column {columns[1]!r}", speaker_column)


def read(folder: Path, tree: Tree) -> list[Reading]:
    """Read the clips that listeners accepted. The three splits are subsets of `validated.tsv`."""

    def tables(*names: str) -> list[Reading]:
        paths = filter(None, (tree.file(folder, f"{name}.tsv") for name in names))
        return [locate(p, rows, folder, tree) for p in paths if (rows := parse(tree.text(p)))]

    readings = tables("validated") or tables("train", "dev", "test")
    taken = {entry.audio for reading in readings for entry in reading.entries}
    for other in tables("invalidated", "other"):
        if unused := [entry.audio for entry in other.entries if entry.audio not in taken]:
            line = (
                f"{other.source}: its clips ({len(unused)}) are not validated. To use them, add "
                "their lines to validated.tsv"
            )
            readings.append(Reading(other.source, other.layout, left_out=[line], unused=unused))
    return readings


def read_spontaneous(folder: Path, tree: Tree) -> list[Reading]:
    """Read the answers that have been transcribed, and that no listener has reported."""
    readings = []
    tables = [path for path in tree.files(folder) if path.suffix.lower() == ".tsv"]
    reports = [path for path in tables if path.name.lower().startswith("ss-reported-audios")]
    for path in (path for path in tables if path.name.lower().startswith("ss-corpus")):
        if not (listing := parse(tree.text(path), _SPONTANEOUS)):
            raise SonorantError(f"{path}: expected the columns {', '.join(_SPONTANEOUS)}")
        knows = Locator(folder, tree).knows
        faults = {
            name: f"{name} is reported in {report.name}"
            for report in reports
            for name in listed_names(tree.text(report), knows)
        }
        for index, row in enumerate(listing.rows):
            fault = row.fault if row.text else f"{row.name} has no transcription"
            listing.rows[index] = attrs.evolve(row, fault=faults.get(row.name, fault))
        readings.append(locate(path, listing, folder, tree))
        readings[-1].other_files += reports
    return readings
