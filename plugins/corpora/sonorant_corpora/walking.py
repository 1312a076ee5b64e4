"""Offering each folder of a corpus to the layouts, and accounting for every recording."""

import collections
import os
from collections.abc import Iterable
from pathlib import Path

import attrs

from sonorant.api import SonorantError
from sonorant.audio import probe
from sonorant.corpus import nothing_usable, offer_to_layouts
from sonorant_corpora.folders import (
    Tree,
    identity,
    is_part,
    key,
    leads_up,
    names_no_speaker,
    without_split,
)
from sonorant_corpora.layouts import (
    common_voice,
    fleurs,
    kaldi,
    lhotse,
    librispeech,
    listed,
    manifests,
    paired,
)
from sonorant_corpora.layouts.reading import Entry, Reading
from sonorant_corpora.splits import mark_splits, read_split_lists

# The first of these to find a recording has the folder and all that is under it.
_WHOLE = (
    common_voice.read,
    common_voice.read_spontaneous,
    fleurs.read,
    kaldi.read,
    listed.read,
    lhotse.read,
    manifests.read,
    paired.read_parallel,
)
# These read one folder, and leave those under it to the walk.
_FLAT = (librispeech.read, paired.read_libritts, paired.read_beside)
_NAMED_ONE_BY_ONE = 10
_LEVELS_UP = 2
_KNOWN = (
    "A corpus has metadata.csv with lines of `name|text`, or a .txt file beside each recording, "
    "or another layout of docs/reference/corpora.md."
)


def _read_plugged(folder: Path, tree: Tree) -> list[Reading]:
    """Read a folder by the layout of another plugin."""
    readings = []
    for layout, found in offer_to_layouts(folder, tree.encoding).items():
        entries = [Entry(e.audio, e.text.strip(), layout, e.speaker or None) for e in found]
        speaker = "its reader" if any(entry.speaker for entry in entries) else None
        readings.append(
            Reading(folder, layout, "its reader", speaker, entries=entries, verbatim=True)
        )
    return readings


def _kinds(paths: Iterable[Path]) -> str:
    """Describe files in a few words: each by its name, or where there are many, by their suffix."""
    groups = collections.defaultdict(list)
    for path in paths:
        groups[path.suffix.lower()].append(path.name)
    words = [
        ", ".join(names) if len(names) < 3 else f"{len(names)} files such as {names[0]}"
        for names in sorted(groups.values(), key=len, reverse=True)
    ]
    return ", ".join(words[:6]) + ", and others" * (len(words) > 6)


class Walk:
    """The readings that are `found` under one folder, and a line for each file that is left out.

    `files` are the recordings, listings and transcripts, with those that are left out.
    """

    def __init__(self, tree: Tree) -> None:
        if not os.path.isdir(root := tree.root):
            cause = "a corpus is a folder, and this is a file" if os.path.exists(root) else ""
            raise SonorantError(f"{root}: {cause or 'no such folder'}")
        self.found: list[Reading] = []
        self.left_out: list[str] = []
        self._tree = tree
        self.files: list[Path] = []
        self._visited: set[str] = set()
        self._accounted: set[tuple[str, str]] = set()
        self._faults_above: list[str] = []
        name = Path(os.path.abspath(root)).name
        names = () if names_no_speaker(name) else (name,)
        self._visit(root, names)
        if not (self.found or self.left_out) and tree.index(root):
            self._look_above(names)
        elif self.found:
            self._add_split_lists(tree)
        mark_splits(self.found, root)
        self._drop_repeats()
        self.left_out[:0] = tree.unreadable
        if self.found or self.left_out:
            self._report_untold()
        if not any(reading.entries for reading in self.found):
            raise self._failure()

    def _take(self, readings: list[Reading], names: tuple[str, ...], failed: list[Reading]) -> bool:
        """Keep the readings if any has a recording, or else add them to `failed`."""
        if not any(reading.entries for reading in readings):
            failed += readings
            return False
        self.found += [attrs.evolve(r, folders=names) for r in readings if r.entries]
        self._account(readings)
        return True

    def _add_split_lists(self, tree: Tree) -> None:
        """Read the lists of splits that no layout took."""
        for reading in list(read_split_lists(tree, self.found)):
            self.files.append(source := reading.source)
            self.left_out = [line for line in self.left_out if line != f"{source}: it has no audio"]
            new = [e for e in reading.entries if identity(e.audio) not in self._accounted]
            if new and tree is self._tree:
                # They are the speaker's of the nearest listing.
                places = set(source.parents)
                nearest = max(self.found, key=lambda r: len(places & {r.source, *r.source.parents}))
                self._take([attrs.evolve(reading, entries=new)], nearest.folders, [])

    def _account(self, readings: list[Reading]) -> None:
        for reading in readings:
            self.left_out += reading.left_out
            self.files += [reading.source] if reading.source.is_file() else []
            self.files += [*reading.other_files, *reading.unused]
            self.files += [entry.audio for entry in reading.entries]
            self.files += [entry.text_file for entry in reading.entries if entry.text_file]
            self._accounted.update(identity(entry.audio) for entry in reading.entries)
            self._accounted.update(map(identity, reading.unused))

    def _visit(self, folder: Path, names: tuple[str, ...]) -> None:
        if (real := os.path.realpath(folder)) in self._visited:
            return
        self._visited.add(real)
        tree, before = self._tree, len(self.found)
        failed: list[Reading] = []
        if any(self._take(read(folder, tree), names, failed) for read in (_read_plugged, *_WHOLE)):
            return
        any(self._take(read(folder, tree), names, failed) for read in _FLAT)
        for inner in tree.folders(folder):
            if not leads_up(inner):
                name = without_split(inner.name)
                self._visit(inner, names if is_part(inner.name) else (*names, name))
        # A file with a listing's name that names no recording matters only if nothing else does.
        if len(self.found) == before:
            self._take(listed.read_others(folder, tree), names, failed)
        if len(self.found) == before:
            self._account(failed)

    def _look_above(self, names: tuple[str, ...]) -> None:
        """Read a folder such as `wavs` or `wav48/p225` by the texts of the corpus that holds it."""
        root = Path(os.path.abspath(self._tree.root))
        for above in root.parents[:_LEVELS_UP]:
            tree = Tree(above, self._tree.encoding, self._tree.columns)
            for read in (*_WHOLE, listed.read_splits):
                try:
                    readings = read(above, tree)
                except SonorantError as error:
                    # What lies above was not asked for, so this matters only if nothing is found.
                    self._faults_above.append(str(error))
                    continue
                for reading in readings:
                    reading.entries = [e for e in reading.entries if e.audio.is_relative_to(root)]
                    reading.unused, reading.left_out = [], []
                if self._take(readings, names or (above.name,), []):
                    self._add_split_lists(tree)
                    return

    def _drop_repeats(self) -> None:
        """Keep one entry of a recording that is listed again, and none if the two disagree."""
        groups: dict[tuple[object, float], list[Entry]] = collections.defaultdict(list)
        for reading in self.found:
            for entry in reading.entries:
                start = round(entry.span[0], 2) if entry.span else 0
                groups[identity(entry.audio), start].append(entry)
        kept = {id(agreed) for group in groups.values() if (agreed := self._agreed(group))}
        for reading in self.found:
            reading.entries = [entry for entry in reading.entries if id(entry) in kept]

    def _agreed(self, entries: list[Entry]) -> Entry | None:
        first = next((entry for entry in entries if entry.speaker), entries[0])
        for other in entries if entries[1:] else ():
            words, others = (key("".join(filter(str.isalnum, e.text))) for e in (first, other))
            first.splits |= other.splits
            if words != others or other.speaker not in (None, "", first.speaker):
                self.left_out.append(
                    f"{other.where}: {other.audio.name} is listed twice, and {first.where} gives "
                    f"another {'text' if words != others else 'speaker'}"
                )
                return None
        return first

    def _report_untold(self) -> None:
        for folder in self._tree.walk(self._tree.root):
            audio = self._tree.audio(folder).values()
            untold = [path for path in audio if identity(path) not in self._accounted]
            self.files += untold
            if len(untold) > _NAMED_ONE_BY_ONE:
                many = f"{len(untold)} recordings, such as {untold[0].name},"
                self.left_out.append(f"{folder}: {many} have no text")
            else:
                self.left_out += [f"{path}: it has no text" for path in untold]

    def _failure(self) -> SonorantError:
        """Make the error for a folder in which nothing can be used. It says what is there."""
        tree, root = self._tree, self._tree.root
        audio = [path for paths in tree.index(root).values() for path in paths]
        files = [path for folder in tree.walk(root) for path in tree.files(folder)]
        others = _kinds(sorted(set(files) - set(audio)))
        if causes := self.left_out or self._faults_above:
            message = str(nothing_usable(root, causes))
        elif audio:
            message = (
                f"{root}: the audio has no text in a known layout. There is audio "
                f"({_kinds(audio)}), and {others or 'no other file'}. {_KNOWN}"
            )
        else:
            message = f"{root}: there are no recordings{others and f', only {others}'}. {_KNOWN}"
        # The audio may need `sonorant split` or an extra, whatever is done about its text.
        for path in audio[:1]:
            try:
                probe(path)
            except SonorantError as error:
                message = f"{message.rstrip('.')}. Also, {path.name}: {error}"
        return SonorantError(message)
