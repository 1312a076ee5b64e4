"""LibriSpeech: a folder for each chapter, and ids that start with the reader's."""

from pathlib import Path

from sonorant_corpora.folders import Tree
from sonorant_corpora.layouts.reading import Reading, locate
from sonorant_corpora.listings import NO_TEXT, Listing, Row, split_ids


def parse(text: str) -> Listing:
    """Read lines of `READER-CHAPTER-NUMBER TEXT`."""
    rows = []
    for number, name, said in split_ids(text):
        reader = name.partition("-")[0] if "-" in name else None
        rows.append(Row(number, name, said, reader, fault=None if said else NO_TEXT))
    speaker = "the start of the id" if any(row.speaker for row in rows) else None
    return Listing(rows, "LibriSpeech", "the words after each id", speaker)


def read(folder: Path, tree: Tree) -> list[Reading]:
    """Read a chapter of LibriSpeech by its `READER-CHAPTER.trans.txt`."""
    paths = [path for path in tree.files(folder) if path.name.lower().endswith(".trans.txt")]
    readings = [locate(path, parse(tree.text(path)), folder, tree) for path in paths]
    for reading in readings:
        reading.shared_ids = True
    return readings
