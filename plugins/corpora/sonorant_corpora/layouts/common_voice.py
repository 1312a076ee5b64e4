"""Common Voice: `clips/`, and a tab-separated table for each split and each verdict."""

import re
from pathlib import Path

from sonorant.tables import parse_table
from sonorant_corpora.folders import Tree
from sonorant_corpora.layouts.reading import Reading, locate
from sonorant_corpora.listings import NO_TEXT, Listing, Row

_COLUMNS = ("path", "sentence", "client_id")
_HASH = re.compile("[0-9a-f]{64,}")


def parse(text: str) -> Listing | None:
    """Read one of its tables, or return None if the columns are others."""
    header = [cell.strip('" ') for cell in text.partition("\n")[0].split("\t")]
    if not set(_COLUMNS) <= set(header):
        return None
    rows = []
    for number, cells in parse_table(text, indents=False).rows[1:]:
        fields = dict(zip(header, cells, strict=False))
        name, said, client = (fields.get(column, "").strip() for column in _COLUMNS)
        fault = None if said else NO_TEXT
        cut_short = len(cells) == header.index("sentence") + 1 < len(header) and said.count('"') % 2
        if cut_short or len(cells) > len(header):
            fault = "its sentence has a tab or a line break in it"
        speaker = client[:16] if _HASH.fullmatch(client) else client
        rows.append(Row(number, name, said, speaker, fault=fault))
    speaker_column = "the column 'client_id'" if any(row.speaker for row in rows) else None
    return Listing(rows, "Common Voice", "the column 'sentence'", speaker_column)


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
