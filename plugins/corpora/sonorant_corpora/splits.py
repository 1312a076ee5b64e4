"""Which recordings a data set keeps for testing, and which of them a command is given."""

import collections
import contextlib
import functools
import hashlib
import math
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from sonorant.api import SonorantError
from sonorant_corpora.folders import Tree, identity, split_of
from sonorant_corpora.layouts import listed, manifests
from sonorant_corpora.layouts.reading import Entry, Reading, locate
from sonorant_corpora.listings import listed_names
from sonorant_corpora.locating import Locator

_LISTS = {"test": "test list", "dev": "validation list"}
_SUFFIXES = "", ".lst", ".scp", ".fileids", *listed.TABLES
_NO_LIST = re.compile(r"(?i)report|result|score|error|predict|(?<![a-z])(log|note)s?(?![a-z])")
_LEAST_OVERLAP_SECONDS = 0.1


def _unread_lists(tree: Tree, sources: set[Path]) -> Iterator[tuple[Path, Path]]:
    """Yield each other list that is named after a split, and the nearest folder with audio."""
    for folder in tree.walk(tree.root):
        for path in tree.unpaired(folder):
            if path in sources or not split_of(path.name) or _NO_LIST.search(path.name):
                continue
            is_list = path.suffix.lower() in _SUFFIXES or split_of(path.suffix)
            if is_list or manifests.is_manifest(path):
                above = (f for f in path.parents if f.is_relative_to(tree.root))
                yield path, next(filter(tree.index, above), tree.root)


def read_split_lists(tree: Tree, found: Sequence[Reading]) -> Iterator[Reading]:
    """Apply lists such as `test.txt`, which may hold only names, to the recordings found.

    Yield a reading of each list. Its entries are the held-out takes that have no other text.
    """
    known = collections.defaultdict(list)
    for reading in found:
        for entry in reading.entries:
            known[identity(entry.audio)].append(entry)
    sources = {entry.text_file or reading.source for reading in found for entry in reading.entries}
    for path, home in _unread_lists(tree, sources):
        split = split_of(path.name)
        locator, reading = Locator(home, tree, split), Reading(path, "a list of names")
        if manifests.is_manifest(path):
            listing = manifests.parse(text := tree.text(path))
            names, reading = [row.name for row in listing.rows], locate(path, listing, home, tree)
        else:
            text = listed.text_if_listing(path, locator, tree, reading) or ""
            names = listed_names(text, locator.knows)
        # A name that fits two files holds both out.
        audio = {identity(file) for name in names for file in locator.candidates(name)}
        for entry in (entry for file in audio for entry in known.get(file, ())):
            entry.splits[split] = path.name
        if split == "train":
            # A take that was struck from the main listing may still be on this one.
            reading.entries = []
        elif audio - known.keys() and not reading.entries:
            with contextlib.suppress(SonorantError):
                reading = listed.read_one(path, text, home, tree, sentences_only=True)
        reading.left_out = []
        if audio:
            yield reading


def mark_splits(readings: Sequence[Reading], root: Path) -> None:
    """Give a split to each entry whose row has none: its listing's, or else its folder's."""
    by_folder = []
    for reading in readings:
        named = split_of(reading.source.name) if reading.source.is_file() else None
        above = Path(os.path.relpath(reading.source, root)).parts
        for entry in reading.entries:
            if named:
                entry.splits[named] = reading.source.name
            elif not entry.splits:
                place = Path(os.path.relpath(entry.audio.parent, root)).parts
                folders = above[::-1] + (() if ".." in place else place[::-1])
                by_folder.append((entry, next(filter(split_of, folders), "")))
    # Val and Dev are also people, so such a folder is a split only beside one for training.
    trains = any(split_of(folder) == "train" for _, folder in by_folder) or any(
        "train" in entry.splits for reading in readings for entry in reading.entries
    )
    for entry, folder in by_folder:
        if (split := split_of(folder)) and (trains or folder.lower() == "test"):
            entry.splits[split] = f"{folder}/"


def _overlap(first: Entry, second: Entry) -> bool:
    starts, ends = zip(*(entry.span or (0, math.inf) for entry in (first, second)), strict=True)
    return min(ends) - max(starts) > _LEAST_OVERLAP_SECONDS


def _digest(audio: Path) -> bytes | Path:
    """Hash a file. One that cannot be read is like no other, and is reported later."""
    with contextlib.suppress(OSError), audio.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
    return audio


def _size(audio: Path) -> int:
    return os.path.getsize(audio) if os.path.exists(audio) else 0


def _for_training(entries: Sequence[Entry], held_out: Sequence[Entry]) -> list[Entry]:
    """Keep the entries that overlap no held-out one, in its own file or in a copy of that."""
    others = [entry for entry in entries if entry.splits.keys().isdisjoint(_LISTS)]
    # Only files of one text and size can be copies, so that few are read.
    texts = {entry.text for entry in others} & {entry.text for entry in held_out}
    ours, theirs = (
        {(e.text, _size(e.audio)) for e in group if e.text in texts} for group in (others, held_out)
    )
    alike, digest = ours & theirs, functools.cache(_digest)

    def sounds(entry: Entry) -> list[bytes | Path]:
        suspect = entry.text in texts and (entry.text, _size(entry.audio)) in alike
        return [entry.audio, digest(entry.audio)] if suspect else [entry.audio]

    tested = collections.defaultdict(list)
    for entry in held_out:
        for sound in sounds(entry):
            tested[sound].append(entry)
    return [e for e in others if not any(_overlap(e, t) for s in sounds(e) for t in tested[s])]


def _describe(split: str, entries: Sequence[Entry]) -> str:
    first, *others = sorted({entry.splits[split] for entry in entries if split in entry.splits})
    return f"{_LISTS[split]} ({first}{', …' * bool(others)})"


def choose_part(readings: Sequence[Reading], part: str, root: Path) -> tuple[list[Entry], str]:
    """Return the entries of a part of the corpus, and a line that says so if they are not all."""
    entries = [entry for reading in readings for entry in reading.entries]
    held_out = [entry for entry in entries if entry.splits.keys() & _LISTS]
    present = [split for split in _LISTS if any(split in entry.splits for entry in held_out)]
    if part == "all" or not held_out:
        return entries, ""
    if part == "test":
        chosen = [entry for entry in held_out if present[0] in entry.splits]
        count = f"{len(chosen)} of {len(entries)} recordings"
        line = f"only its {_describe(present[0], chosen)} is used: {count}"
        return chosen, f"{root}: {line}" if len(chosen) < len(entries) else ""
    lists = " or ".join(_describe(split, held_out) for split in present)
    if chosen := _for_training(entries, held_out):
        count = f"{len(entries) - len(chosen)} of {len(entries)} recordings"
        return chosen, f"{root}: what is on its {lists} is left for `eval`: {count}"
    if any("train" in entry.splits for entry in entries):
        cause = f"every recording for training is also on its {lists}"
        raise SonorantError(f"{root}: {cause}. Take them off that list, or remove it")
    return entries, ""
