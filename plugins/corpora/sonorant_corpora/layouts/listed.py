"""A listing above the audio: Festvox, LJSpeech, Piper, Mimic Recording Studio, a spreadsheet."""

import re
from pathlib import Path

from sonorant.api import MAX_TEXT_BYTES, SonorantError, prefix_errors, read_bytes
from sonorant_corpora.folders import Tree, key
from sonorant_corpora.layouts.reading import Reading, locate, speakers_from_file_names
from sonorant_corpora.listings import BY_FLAG, parse_listing
from sonorant_corpora.locating import Locator

_STEMS = "metadata", "transcripts", "transcript", "prompts"
_NAMES = "txt.done.data", *(stem + end for stem in _STEMS for end in (".csv", ".tsv", ".txt"))
_MIMIC = "-metadata.txt"
_TABLES = (".csv", ".tsv", ".psv", ".txt", ".list", ".data")
_MOST_TRIED = 32


def _read_one(path: Path, text: str, folder: Path, tree: Tree, sentences_only: bool) -> Reading:
    with prefix_errors(path):
        listing = parse_listing(text, Locator(folder, tree).knows, sentences_only, tree.columns)
    reading = locate(path, listing, folder, tree)
    if path.name.lower().endswith(_MIMIC) and not tree.columns:
        # The last column is the length of the text.
        reading.layout, reading.remark = "Mimic Recording Studio", ""
    return reading


def _usual(folder: Path, tree: Tree) -> list[Path]:
    files = {path.name.lower(): path for path in tree.unpaired(folder)}
    etc = [tree.file(f, "txt.done.data") for f in tree.folders(folder) if key(f.name) == "etc"]
    mimic = [path for name, path in files.items() if name.endswith(_MIMIC)]
    return [path for path in (*etc, *map(files.get, _NAMES), *mimic) if path]


def read(folder: Path, tree: Tree) -> list[Reading]:
    """Read the first listing with a usual name that has any of its recordings."""
    readings = []
    for path in _usual(folder, tree):
        readings.append(_read_one(path, tree.text(path), folder, tree, sentences_only=False))
        if readings[-1].entries:
            return readings[-1:]
    return readings


def read_others(folder: Path, tree: Tree) -> list[Reading]:
    """Read tables of any other name, such as `train.txt`, that pair recordings with sentences."""
    usual, readings = _usual(folder, tree), []
    tables = [p for p in tree.unpaired(folder) if p.suffix.lower() in _TABLES and p not in usual]
    for path in tables if len(tables) <= _MOST_TRIED else ():
        data = b""
        try:
            text = tree.decode(path, data := read_bytes(path, MAX_TEXT_BYTES))
        except SonorantError as error:
            # A listing is refused. A licence or a README in another encoding stops nothing.
            cells = re.split(
                r'[|\t;,"\r\n ]', data[: 1 << 14].replace(b"\0", b"").decode("latin-1")
            )
            if sum(map(Locator(folder, tree).knows, set(cells))) > 1:
                raise
            readings.append(Reading(path, "a table", left_out=[str(error)]))
            continue
        reading = _read_one(path, text, folder, tree, sentences_only=True)
        if reading.entries or reading.layout == BY_FLAG:
            readings.append(reading)
    return speakers_from_file_names(readings)
