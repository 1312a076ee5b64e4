"""Common Voice: `clips/`, and a tab-separated table for each split and each verdict."""

import re
from pathlib import Path

from sonorant.base.files import read_text
from sonorant.corpus.folders import Tree
from sonorant.corpus.layouts.reading import Reading, locate
from sonorant.corpus.listings import NO_TEXT, Listing, Row
from sonorant.corpus.locating import Locator

_COLUMNS = ("path", "sentence", "client_id")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_HASH = re.compile("[0-9a-f]{64,}")


def parse(text: str) -> Listing | None:
    """One of its tables, or None if the columns are others. A quote never hides a tab."""
    first, *lines = text.split("\n")
    header = [cell.strip('" ') for cell in first.split("\t")]
    if not set(_COLUMNS) <= set(header):
        return None
    places, rows = [header.index(column) for column in _COLUMNS], []
    for number, line in enumerate(lines, 2):
        if len(cells := line.split("\t")) > max(places):
            name, said, client = (cells[place].strip() for place in places)
            # A table that was saved again has its quotes doubled.
            if quoted := _QUOTED.fullmatch(said):
                said = quoted[1].replace('""', '"')
            client = client.strip('"')
            speaker = client[:16] if _HASH.fullmatch(client) else client
            fault = None if said else NO_TEXT
            cut_short = len(cells) == places[1] + 1 < len(header) and said.count('"') % 2
            if cut_short or any(cells[len(header) :]):
                fault = "its sentence has a tab or a line break in it"
            rows.append(Row(number, name.strip('"'), said, speaker or None, fault=fault))
        elif line.strip():
            rows.append(Row(number, "", fault=NO_TEXT))
    return Listing(rows, "Common Voice", "the column 'sentence'", "the column 'client_id'")


def read(folder: Path, tree: Tree) -> list[Reading]:
    """The clips that listeners accepted. The three splits are subsets of `validated.tsv`."""
    readings: list[Reading] = []
    for names in (["validated.tsv"], ["train.tsv", "dev.tsv", "test.tsv"]):
        for path in filter(None, (tree.file(folder, name) for name in names)):
            if listing := parse(read_text(path)):
                readings.append(locate(path, listing, folder, Locator(folder, tree)))
        if readings:
            break
    for name in ("invalidated.tsv", "other.tsv"):
        if (other := tree.file(folder, name)) and (listing := parse(read_text(other))):
            found = locate(other, listing, folder, Locator(folder, tree))
            taken = {entry.audio for reading in readings for entry in reading.entries}
            unused = [entry.audio for entry in found.entries if entry.audio not in taken]
            line = f"{other}: its clips ({len(unused)}) are not validated"
            note = Reading(other, found.layout, found.text, unused=unused)
            note.left_out += [f"{line}. To use them, add their lines to validated.tsv"] * bool(
                unused
            )
            readings.append(note)
    return readings
