"""Corpus layouts: Festvox, LJSpeech, and a text file beside each recording."""

import collections
import operator
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from sonorant.audio.reading import SUFFIXES, probe
from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, prefix_errors, read_text
from sonorant.corpus import listings

MAX_TRANSCRIPT_BYTES = 4 << 20

_name = operator.attrgetter("name")
_AUDIO_FOLDERS = ("wav", "wavs", "flac", "audio", "clips")


@attrs.frozen
class Recording:
    """`name` is unique in its corpus: the file's stem, after the speaker if there are several."""

    name: str
    speaker: str
    audio: Path
    text: str
    rate: int
    seconds: float


@attrs.frozen
class Corpus:
    """The usable recordings in order of name, and a line for each file that is left out."""

    recordings: tuple[Recording, ...]
    left_out: tuple[str, ...]
    source: str

    @property
    def rate(self) -> int:
        """The commonest sample rate."""
        rates = collections.Counter(recording.rate for recording in self.recordings)
        return max(rates, key=lambda rate: (rates[rate], rate))

    def nothing_usable(self, left_out: Sequence[str]) -> SonorantError:
        return _nothing_usable(self.source, left_out)


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _children(folder: Path) -> list[Path]:
    with prefix_errors(folder):
        return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))


def _child(folder: Path | None, *names: str) -> Path | None:
    """The entry with the first of these names, in any letter case."""
    if folder is None or not folder.is_dir():
        return None
    children = {_key(path.name): path for path in _children(folder)}
    return next((children[name] for name in names if name in children), None)


def _audio_in(folder: Path) -> list[Path]:
    return [path for path in _children(folder) if path.suffix.lower() in SUFFIXES]


def _by_stem(paths: Sequence[Path], suffixes: Sequence[str]) -> dict[str, Path]:
    """One file for each stem: the one whose suffix comes first."""
    wanted = [path for path in paths if path.suffix.lower() in suffixes]
    wanted.sort(key=lambda path: -suffixes.index(path.suffix.lower()))
    return {_key(path.stem): path for path in wanted}


class _Finder:
    """Walks folders, and collects pairs of audio and text under their speakers' names."""

    def __init__(self) -> None:
        self.pairs: list[tuple[str, Path, str]] = []
        self.left_out: list[str] = []
        self._seen: set[str] = set()

    def visit(self, folder: Path, speaker: str) -> None:
        if (real := os.path.realpath(folder)) in self._seen:
            return
        self._seen.add(real)
        listing = _child(_child(folder, "etc"), "txt.done.data")
        listing = listing or _child(folder, "txt.done.data", *listings.NAMES)
        if listing and _key(listing.stem) in _by_stem(_children(folder), SUFFIXES):
            listing = None  # It is one recording's text.
        if listing:
            self._read_listing(listing, folder, speaker)
            return
        self._read_beside(folder, speaker)
        for child in _children(folder):
            if child.is_dir():
                same = _key(child.name) in _AUDIO_FOLDERS
                self.visit(child, speaker if same else child.name)

    def _read_listing(self, listing: Path, folder: Path, speaker: str) -> None:
        homes = [folder, *(p for p in _children(folder) if _key(p.name) in _AUDIO_FOLDERS)]
        audio = _by_stem([p for home in homes if home.is_dir() for p in _audio_in(home)], SUFFIXES)
        used = set()
        for number, written, text in listings.parse_listing(read_text(listing)):
            where = f"{listing}, line {number}"
            if text is None:
                self.left_out.append(f"{where}: expected a name and a text")
                continue
            name = re.split(r"[/\\]", written)[-1]
            key = _key(Path(name).stem if Path(name).suffix.lower() in SUFFIXES else name)
            if key in used:
                self.left_out.append(f"{where}: {name} is listed twice")
            elif key in audio:
                used.add(key)
                self.pairs.append((speaker, audio[key], text))
            else:
                self.left_out.append(f"{where}: there is no audio for {name}")
        self.left_out += [f"{audio[key]}: it has no text" for key in sorted(audio.keys() - used)]

    def _read_beside(self, folder: Path, speaker: str) -> None:
        audio = _by_stem(_audio_in(folder), SUFFIXES)
        texts = _by_stem(_children(folder), (".txt", ".lab")) if audio else {}
        for key in sorted(audio.keys() | texts.keys()):
            if key not in texts:
                self.left_out.append(f"{audio[key]}: it has no text")
            elif key not in audio:
                self.left_out.append(f"{texts[key]}: it has no audio")
            else:
                try:
                    text = read_text(texts[key], MAX_TRANSCRIPT_BYTES)
                    self.pairs.append((speaker, audio[key], text.strip()))
                except SonorantError as error:
                    self.left_out.append(str(error))

    def recordings(self) -> Iterator[Recording]:
        several = len({speaker for speaker, _, _ in self.pairs}) > 1
        names: set[str] = set()
        for speaker, audio, text in self.pairs:
            try:
                rate, seconds = probe(audio)
            except SonorantError as error:
                self.left_out.append(f"{audio}: {error}")
                continue
            name = base = f"{speaker}/{audio.stem}" if several else audio.stem
            copies = 1
            while name in names:
                copies += 1
                name = f"{base}~{copies}"
            names.add(name)
            yield Recording(name, speaker, audio, text, rate, seconds)


def as_paths(corpora: StrPath | Sequence[StrPath]) -> list[Path]:
    return [Path(corpora)] if isinstance(corpora, str | os.PathLike) else list(map(Path, corpora))


def _limited(recordings: Sequence[Recording], most: int) -> list[Recording]:
    """At most so many of each speaker's, and as far as can be, sentences that no other has."""
    by_speaker = collections.defaultdict(list)
    for recording in recordings:
        by_speaker[recording.speaker].append(recording)
    kept: list[Recording] = []
    for own in sorted(by_speaker.values(), key=len):
        taken = {recording.text for recording in kept}
        kept += sorted(own, key=lambda recording: recording.text in taken)[:most]
    return kept


def read_corpus(corpora: StrPath | Sequence[StrPath], most: int | None = None) -> Corpus:
    """The recordings under one or more folders. A folder's name is its speaker's."""
    if most is not None and most < 1:
        raise SonorantError(f"the limit on utterances must be at least 1, not {most}")
    finder = _Finder()
    folders = as_paths(corpora)
    for folder in folders:
        if not folder.is_dir():
            cause = "a corpus is a folder, and this is a file" if folder.exists() else ""
            raise SonorantError(f"{folder}: {cause or 'no such folder'}")
        before = len(finder.pairs), len(finder.left_out)
        repeated = os.path.realpath(folder) in finder._seen
        finder.visit(folder, Path(os.path.abspath(folder)).name)
        if len(finder.pairs) == before[0] and not repeated:
            raise _nothing_usable(folder, finder.left_out[before[1] :])
    recordings, source = sorted(finder.recordings(), key=_name), ", ".join(map(str, folders))
    if not recordings:
        raise _nothing_usable(source, finder.left_out)
    kept = sorted(_limited(recordings, most), key=_name) if most else recordings
    return Corpus(tuple(kept), tuple(finder.left_out), source)


def _nothing_usable(corpus: object, left_out: Sequence[str]) -> SonorantError:
    if left_out:
        more = f" (and {len(left_out) - 1} more)" if len(left_out) > 1 else ""
        return SonorantError(f"{corpus}: no recording can be used. {left_out[0]}{more}")
    return SonorantError(
        f"{corpus}: there are no recordings. A corpus has etc/txt.done.data and wav/, "
        "or metadata.csv and wavs/, or a .txt or .lab file beside each recording."
    )
