"""A listing above the audio: Festvox, LJSpeech, Piper, Mimic Recording Studio, a spreadsheet."""

import re
from pathlib import Path

from sonorant.api import MAX_TEXT_BYTES, SonorantError, prefix_errors, read_bytes
from sonorant_corpora.folders import Tree, key, split_of
from sonorant_corpora.layouts.reading import Reading, locate, speakers_from_file_names
from sonorant_corpora.listings import BY_FLAG, parse_listing
from sonorant_corpora.locating import Locator

_STEMS = "metadata", "transcripts", "transcript", "prompts"
# Those of JSUT, JVS and AISHELL-3, which have tables of other things beside them.
_PUBLISHED = "transcript_utf8.txt", "transcripts_utf8.txt", "content.txt"
_NAMES = "txt.done.data", *(s + e for s in _STEMS for e in (".csv", ".tsv", ".txt")), *_PUBLISHED
_MIMIC = "-metadata.txt"
TABLES = (".csv", ".tsv", ".psv", ".txt", ".list", ".data")
_OPENSLR, _OPENSLR_COLUMNS = "utt_spk_text.tsv", ("id", "speaker", "text")
# Common Voice's lists of what not to use.
_REJECTS = "invalidated.", "ss-reported-audios"
_MOST_TRIED = 32


def read_one(path: Path, text: str, folder: Path, tree: Tree, sentences_only: bool) -> Reading:
    columns = tree.columns or (_OPENSLR_COLUMNS if path.name.lower() == _OPENSLR else ())
    with prefix_errors(path):
        listing = parse_listing(text, Locator(folder, tree).knows, sentences_only, columns)
    reading = locate(path, listing, folder, tree)
    if columns and not tree.columns:
        reading.layout, reading.shared_ids = "OpenSLR", True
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
        readings.append(read_one(path, tree.text(path), folder, tree, sentences_only=False))
        if readings[-1].entries:
            return readings[-1:]
    return readings


def text_if_listing(path: Path, locator: Locator, tree: Tree, failure: Reading) -> str | None:
    """Read a file that may be no listing. If it is none and is not text, say so in `failure`."""
    data = b""
    try:
        return tree.decode(path, data := read_bytes(path, MAX_TEXT_BYTES))
    except SonorantError as error:
        # A listing is refused. A licence or a README in another encoding stops nothing.
        cells = re.split(r'[|\t;,:"\r\n ]', data[: 1 << 14].replace(b"\0", b"").decode("latin-1"))
        if sum(map(locator.knows, set(cells))) > (0 if split_of(path.stem) else 1):
            raise
        failure.left_out.append(str(error))
        return None


def read_splits(folder: Path, tree: Tree) -> list[Reading]:
    """Read only the tables that are named after a split."""
    return read_others(folder, tree, only_splits=True)


def read_others(folder: Path, tree: Tree, only_splits: bool = False) -> list[Reading]:
    """Read tables of any other name, such as `train.txt`, that pair recordings with sentences."""
    usual, readings = _usual(folder, tree), []
    tables = [p for p in tree.unpaired(folder) if p.suffix.lower() in TABLES and p not in usual]
    tables = [path for path in tables if split_of(path.stem) or not only_splits]
    tables = [path for path in tables if not path.name.lower().startswith(_REJECTS)]
    for path in tables if len(tables) <= _MOST_TRIED else ():
        failure = Reading(path, "a table")
        if (text := text_if_listing(path, Locator(folder, tree), tree, failure)) is None:
            readings.append(failure)
            continue
        reading = read_one(path, text, folder, tree, sentences_only=True)
        if reading.entries or reading.layout == BY_FLAG:
            readings.append(reading)
    return speakers_from_file_names(readings)
