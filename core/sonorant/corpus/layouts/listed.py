"""A listing above the audio: Festvox, LJSpeech, Piper, Mimic Recording Studio, a spreadsheet."""

from pathlib import Path

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors, read_text
from sonorant.corpus.folders import Tree, key
from sonorant.corpus.layouts.reading import Reading, locate, speakers_from_file_names
from sonorant.corpus.listings import parse_listing
from sonorant.corpus.locating import Locator

_NAMES = (
    "txt.done.data",
    *(
        f"{stem}{suffix}"
        for stem in ("metadata", "transcripts", "transcript", "prompts")
        for suffix in (".csv", ".tsv", ".txt")
    ),
)
_MIMIC = "-metadata.txt"
_TABLES = (".csv", ".tsv", ".psv", ".txt", ".list", ".data")
_MOST_TRIED = 32


def _read_one(path: Path, text: str, folder: Path, tree: Tree, sentences_only: bool) -> Reading:
    locator = Locator(folder, tree)
    with prefix_errors(path):
        listing = parse_listing(text, locator.knows, sentences_only)
    if path.name.lower().endswith(_MIMIC):
        # The folder is one user's, and the last column is the length of the text.
        rows = [attrs.evolve(row, speaker=None) for row in listing.rows]
        listing = attrs.evolve(listing, rows=rows, layout="Mimic Recording Studio", speaker=None)
    return locate(path, listing, folder, locator)


def _not_texts(folder: Path, tree: Tree) -> list[Path]:
    """The folder's files, without those that are one recording's text."""
    audio = tree.audio(folder)
    return [path for path in tree.files(folder) if key(path.stem) not in audio]


def _usual(folder: Path, tree: Tree) -> list[Path]:
    files = {path.name.lower(): path for path in _not_texts(folder, tree)}
    etc = [tree.file(f, "txt.done.data") for f in tree.folders(folder) if key(f.name) == "etc"]
    mimic = [path for name, path in files.items() if name.endswith(_MIMIC)]
    return [path for path in (*etc, *map(files.get, _NAMES), *mimic) if path]


def read(folder: Path, tree: Tree) -> list[Reading]:
    """The first listing with a usual name that has any of its recordings."""
    readings = []
    for path in _usual(folder, tree):
        readings.append(_read_one(path, read_text(path), folder, tree, sentences_only=False))
        if readings[-1].entries:
            return readings[-1:]
    return readings


def read_others(folder: Path, tree: Tree) -> list[Reading]:
    """Tables of any other name, such as `train.txt`, that pair recordings with sentences."""
    usual, readings = _usual(folder, tree), []
    tables = [p for p in _not_texts(folder, tree) if p.suffix.lower() in _TABLES and p not in usual]
    for path in tables if len(tables) <= _MOST_TRIED else ():
        try:
            text = read_text(path)
        except SonorantError as error:
            readings.append(Reading(path, "a table", "no column", left_out=[str(error)]))
            continue
        if (reading := _read_one(path, text, folder, tree, sentences_only=True)).entries:
            readings.append(reading)
    speakers_from_file_names(readings)
    return readings
