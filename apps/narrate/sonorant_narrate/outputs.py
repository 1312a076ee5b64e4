"""Where a book goes: one M4B, or a folder with a file for each chapter."""

import contextlib
import itertools
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import filelock

from sonorant.api import OutputFolder, SonorantError, StrPath, check_outputs, prefix_errors
from sonorant.speaking import subtitle_format
from sonorant_narrate.book import Book, Chapter
from sonorant_narrate.containers import Cover, put_in_place, write_audio
from sonorant_narrate.pieces import Narrator, Piece
from sonorant_narrate.timings import write_timings

_ONE_FILE = ".m4b", ".m4a"
_OTHER_AUDIO = ".mp3", ".wav", ".flac", ".ogg", ".opus", ".aac", ".mp4"
_LONGEST_NAME_BYTES = 120
_PIECES = ".sonorant-pieces"


class Track(NamedTuple):
    """A chapter that has been spoken, with its length in packets."""

    number: int
    title: str
    pieces: Sequence[Piece]
    packets: int


def _file_name(number: int, count: int, title: str) -> str:
    """Name a chapter's file without its suffix, in characters that every system allows."""
    safe = " ".join(re.sub(r'[<>:"/\\|?*]', " ", title).split())
    safe = safe.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore").strip(". ")
    return f"{number:0{max(len(str(count)), 2)}} {safe}".rstrip()


class Output:
    """Checks the outputs before any work, keeps the pieces beside them, and then writes them."""

    def __init__(
        self,
        path: StrPath,
        format: str | None,
        timings: StrPath | None,
        book: Book,
        chapters: Mapping[int, Chapter],
        inputs: Sequence[StrPath | None],
        force: bool,
    ) -> None:
        self._path, self._timings, self._book = Path(path), timings and Path(timings), book
        suffix = "" if self._path.is_dir() else self._path.suffix.lower()
        if suffix in _OTHER_AUDIO or path == "-":
            raise SonorantError(f"{path}: a book goes into an .m4b file, or into a folder")
        if format not in (None, "m4a", *(() if suffix in _ONE_FILE else ("mp3",))):
            raise SonorantError(
                f"a folder's format is mp3 or m4a, and an M4B's is m4a, not {format!r}"
            )
        self._folder: OutputFolder | None = None
        if suffix in _ONE_FILE:
            self.format, self.pieces = (
                "m4a",
                self._path.with_name(f".{self._path.name[:60]}{_PIECES}"),
            )
            check_outputs([(path, "audio"), (timings, "timings")], inputs, force)
            return
        self.format, self.pieces = format or "mp3", self._path / _PIECES
        count = len(book.chapters)
        self._stems = {n: _file_name(n, count, chapter.title) for n, chapter in chapters.items()}
        self._side = f".{subtitle_format(timings) or 'json'}" if timings else ""
        suffixes = filter(None, (f".{self.format}", self._side))
        names = [stem + suffix for suffix in suffixes for stem in self._stems.values()]
        whole = len(chapters) == count
        self._folder = OutputFolder(path, "narrate", names, inputs, force=force, one_run=whole)
        is_inside = timings and Path(timings).absolute().parent == self._path.absolute()
        if not is_inside or self._path.exists():
            check_outputs([(timings, "timings")], inputs, force)

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        """Hold the folder of pieces. It is removed at the end, and kept if the work is stopped."""
        with prefix_errors(self._path):
            if self.pieces.is_symlink():
                raise SonorantError(f"{self.pieces} is a link, and must be a folder")
            self.pieces.parent.mkdir(parents=True, exist_ok=True)
            self.pieces.mkdir(0o700, exist_ok=True)
        try:
            with filelock.FileLock(self.pieces / "lock", timeout=0):
                yield
        except filelock.Timeout:
            raise SonorantError(f"{self._path}: another run is writing this") from None
        shutil.rmtree(self.pieces)

    @contextlib.contextmanager
    def _draft(self, path: Path) -> Iterator[Path]:
        with prefix_errors(path):
            yield (draft := self.pieces.absolute() / "draft")
            put_in_place(draft, path)

    def _write_timings(self, path: Path, narrator: Narrator, tracks: Sequence[Track]) -> None:
        codec, chapters, end = narrator.codec, [], 0.0
        for track in tracks:
            start, end = end, end + track.packets * codec.frame / codec.rate
            chapters.append((start, end, track.title))
        pieces = [piece for track in tracks for piece in track.pieces]
        with self._draft(path) as draft:
            write_timings(draft, subtitle_format(path), narrator, pieces, chapters)

    def write(self, narrator: Narrator, tracks: Sequence[Track], cover: Cover | None) -> None:
        """Write the audio and the timings, from the pieces."""
        book = self._book
        tags = {"album": book.title, "artist": book.author, "album_artist": book.author}
        tags |= {"genre": "Audiobook", "comment": "Read by a synthetic voice"}

        def packets(tracks: Sequence[Track]) -> Iterator[bytes]:
            return (
                p for track in tracks for piece in track.pieces for p in narrator.packets(piece)
            )

        if self._folder is None:
            edges = itertools.pairwise(itertools.accumulate((t.packets for t in tracks), initial=0))
            marks = [(track.title, *edge) for track, edge in zip(tracks, edges, strict=True)]
            tags |= {"title": book.title, "media_type": "2"}
            with self._draft(self._path) as draft:
                write_audio(draft, narrator.codec, packets(tracks), tags, cover, marks)
        else:
            for track in tracks:
                own = {"title": track.title, "track": f"{track.number}/{len(book.chapters)}"}
                stem, folder = self._stems[track.number], self._folder
                with folder.writing(f"{stem}.{self.format}") as path, self._draft(path) as draft:
                    write_audio(draft, narrator.codec, packets([track]), tags | own, cover)
                if self._side:
                    with folder.writing(f"{stem}{self._side}") as path:
                        self._write_timings(path, narrator, [track])
        if self._timings:
            self._write_timings(Path(self._timings), narrator, tracks)
