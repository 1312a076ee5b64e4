"""A corpus as named recordings with their texts. A plugin finds them in their folders."""

import collections
import os
import pkgutil
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import attrs

from sonorant.audio.reading import read_audio
from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, choose_codec, read_text
from sonorant.plugging.assembly import DEFAULT
from sonorant.plugging.registry import installed

NOTICE_FILE = "VOICE_NOTICE"
"""A file beside recordings, whose text goes into the notice of any voice that learns from them."""


@attrs.frozen
class Recording:
    """An audio file or a part of one, with its text and its speaker.

    `name` is unique in its corpus: the file's stem, after the speaker if there are several. It is
    a relative path that stays inside any folder that it is joined to. `text_file` is its own
    transcript, unless its text is from a listing. `span` is the start and the end of its part of
    the file in seconds, or None for the whole file, and `seconds` is the length of that part.
    `language` is what its listing says, if anything, in small letters.
    """

    name: str
    speaker: str
    audio: Path
    text: str
    rate: int
    seconds: float
    text_file: Path | None = None
    span: tuple[float, float] | None = None
    language: str = ""

    @property
    def where(self) -> str:
        """The file, and any part of it, for a message."""
        part = f", {self.span[0]:.2f} to {self.span[1]:.2f} s" if self.span else ""
        return f"{self.audio}{part}"

    def read(self, rate: int | None = None) -> Floats:
        """Read the samples `(samples,)` in mono, at `rate` or else the file's own."""
        return read_audio(self.audio, rate or self.rate, self.span)


@attrs.frozen
class Corpus:
    """The usable recordings in order of name, and a line for each file that is left out.

    `layouts` has a line for each listing or folder that was read, which says how it was read.
    `files` are all its recordings, listings and transcripts, whether they are used or not.
    `set_aside` counts the recordings that belong to another part than the one that was asked for.
    """

    recordings: tuple[Recording, ...]
    left_out: tuple[str, ...]
    source: str
    layouts: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    set_aside: int = 0

    @property
    def rate(self) -> int:
        """The commonest sample rate."""
        rates = collections.Counter(recording.rate for recording in self.recordings)
        return max(rates, key=lambda rate: (rates[rate], rate))

    def notices(self) -> list[str]:
        """Read the notice of each folder of recordings that has one."""
        paths = sorted({recording.audio.parent / NOTICE_FILE for recording in self.recordings})
        return [read_text(path).strip() for path in paths if path.is_file()]

    def nothing_usable(self, left_out: Sequence[str]) -> SonorantError:
        return nothing_usable(self.source, left_out)


def nothing_usable(corpus: object, left_out: Sequence[str]) -> SonorantError:
    """Make the error for a corpus of which every recording is left out."""
    first = f". {left_out[0]}" if left_out else ""
    more = f" (and {len(left_out) - 1} more)" if len(left_out) > 1 else ""
    return SonorantError(f"{corpus}: no recording can be used{first}{more}")


def _limited(recordings: Sequence[Recording], most: int) -> list[Recording]:
    """Keep at most so many of each speaker's, and prefer sentences that no other has."""
    by_speaker = collections.defaultdict(list)
    for recording in recordings:
        by_speaker[recording.speaker].append(recording)
    kept: list[Recording] = []
    for theirs in sorted(by_speaker.values(), key=len):
        taken = {recording.text for recording in kept}
        kept += sorted(theirs, key=lambda recording: recording.text in taken)[:most]
    return kept


def read_corpus(
    corpora: StrPath | Sequence[StrPath],
    max_utterances: int | None = None,
    *,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
    part: Literal["all", "train", "test"] = "all",
) -> Corpus:
    """Read the recordings under one or more folders, and at most so many of each speaker's.

    `columns` says what a table's columns hold, such as `id,text,-,speaker`. `speakers` overrules
    the layout with `one`, `folders`, or a regular expression whose first group is the speaker in a
    file's name or else its path. `encoding` is that of text files with no byte-order mark.

    Where a folder has lists for training and for testing, `part` chooses: `train` leaves out the
    test and validation lists, and `test` keeps only the test list, or else the validation list.
    """
    if part not in ("all", "train", "test"):
        raise SonorantError(f"the part of a corpus is all, train or test, and not {part!r}")
    if max_utterances is not None and max_utterances < 1:
        raise SonorantError(f"the limit on utterances must be at least 1, not {max_utterances}")
    choose_codec(b"", encoding)
    folders = [corpora] if isinstance(corpora, str | os.PathLike) else corpora
    find = pkgutil.resolve_name(installed().find("finder", DEFAULT).value)
    corpus: Corpus = find(list(map(Path, folders)), columns, speakers, encoding, part)
    kept = _limited(corpus.recordings, max_utterances) if max_utterances else corpus.recordings
    return attrs.evolve(corpus, recordings=tuple(sorted(kept, key=lambda r: r.name)))
