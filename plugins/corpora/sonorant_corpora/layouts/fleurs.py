"""FLEURS: a tab-separated table with no header for each split."""

import re
from pathlib import Path

from sonorant.tables import parse_table
from sonorant_corpora.folders import Tree
from sonorant_corpora.layouts.reading import Reading, locate
from sonorant_corpora.listings import NO_TEXT, Listing, Row

_ROW = re.compile(r"^\d+\t(?:[^\t\n]*\t){3}[^\t\n]* \|\"?\t\d", re.MULTILINE)


def parse(text: str) -> Listing | None:
    """Read rows of a sentence's id, file, text, bare text, letters, samples and gender."""
    if not _ROW.search(text, 0, 1 << 14):
        return None
    rows = []
    for number, cells in parse_table(text, indents=False).rows:
        _, name, said, *_ = (cell.strip() for cell in (*cells, "", ""))
        rows.append(Row(number, name, said, fault=None if said else NO_TEXT))
    remark = "FLEURS does not name its many readers, so they are taken for one speaker"
    return Listing(rows, "FLEURS", "column 3", remark=remark)


def read(folder: Path, tree: Tree) -> list[Reading]:
    paths = filter(None, (tree.file(folder, f"{name}.tsv") for name in ("train", "dev", "test")))
    return [locate(p, rows, folder, tree) for p in paths if (rows := parse(tree.text(p)))]
