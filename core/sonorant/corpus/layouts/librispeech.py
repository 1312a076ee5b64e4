"""LibriSpeech: a folder for each chapter, with `READER-CHAPTER.trans.txt`."""

from pathlib import Path

from sonorant.base.files import read_text
from sonorant.corpus.folders import Tree
from sonorant.corpus.layouts.reading import Reading, locate
from sonorant.corpus.listings import NO_TEXT, Listing, Row
from sonorant.corpus.locating import Locator


def parse(text: str) -> Listing:
    """Lines of `READER-CHAPTER-NUMBER TEXT`."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            name, *said = line.strip().split(maxsplit=1)
            reader = name.partition("-")[0] if "-" in name else None
            rows.append(Row(number, name, "".join(said), reader, fault=None if said else NO_TEXT))
    return Listing(rows, "LibriSpeech", "the words after each id", "the start of the id")


def read(folder: Path, tree: Tree) -> list[Reading]:
    paths = [path for path in tree.files(folder) if path.name.lower().endswith(".trans.txt")]
    readings = [locate(p, parse(read_text(p)), folder, Locator(folder, tree)) for p in paths]
    for reading in readings:
        reading.shared_ids = True
    return readings
