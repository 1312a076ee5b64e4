"""A corpus of songs: a score beside each recording, and perhaps its timed phones in a `.lab`."""

from collections.abc import Iterator
from pathlib import Path

from sonorant.api import CorpusEntry, SonorantError, prefix_errors, read_bytes, read_text
from sonorant.context import parse_labels
from sonorant_singing import SUFFIXES
from sonorant_singing.reading import MAX_BYTES, read_song
from sonorant_singing.reading.request import Request
from sonorant_singing.singer.script import Script

_AUDIO = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff", ".m4a", ".opus")
# Labels in seconds never reach this, and those in HTK's units of 100 ns pass it at once.
_MOST_SECONDS = 3600


def _is_score(path: Path) -> bool:
    """Return whether a file is a score. A speech corpus may keep other XML beside its audio."""
    if path.suffix.lower() != ".xml":
        return path.suffix.lower() in SUFFIXES
    with path.open("rb") as file:
        return b"score-partwise" in file.read(4096).replace(b"\0", b"")


def _timed_phones(path: Path, encoding: str | None) -> list[tuple[float, float, str]]:
    text = read_text(path, MAX_BYTES, encoding)
    with prefix_errors(path):
        contexts = parse_labels(text).contexts
        ends = [context.end for context in contexts if context.end is not None]
        if not ends or len(ends) < len(contexts):
            raise SonorantError("each line must be a start, an end and a phone")
    scale = 1e7 if max(ends) * 1e7 < _MOST_SECONDS else 1
    times = [0.0, *(end * scale for end in ends)]
    return list(zip(times, times[1:], (context.phone for context in contexts), strict=False))


def entries(folder: Path, encoding: str | None = None) -> Iterator[CorpusEntry]:
    files = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    if not (scores := {path.stem: path for path in files if path.is_file() and _is_score(path)}):
        return
    labels = {path.stem: path for path in files if path.suffix.lower() == ".lab"}
    for audio in (path for path in files if path.suffix.lower() in _AUDIO and path.stem in scores):
        data = read_bytes(score := scores[audio.stem], MAX_BYTES)
        with prefix_errors(score):
            notes = read_song(data, Request(encoding=encoding)).notes
        phones = _timed_phones(labels[audio.stem], encoding) if audio.stem in labels else ()
        yield CorpusEntry(audio, Script(notes, phones).text())
