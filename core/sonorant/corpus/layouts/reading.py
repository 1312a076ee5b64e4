"""What a layout's reader gives back, and the step from a listing's rows to that."""

import re
from collections.abc import Sequence
from pathlib import Path

import attrs

from sonorant.base.errors import SonorantError
from sonorant.corpus.folders import SPLITS, is_audio_folder, names_no_speaker
from sonorant.corpus.listings import Listing
from sonorant.corpus.locating import AmbiguousName, Locator

_SITTING = re.compile(r"(?i)(day|session|take|part|batch|chapter|disc|cd)[ _-]?\d+|\d{4}-\d\d-\d\d")
_NO_PERSON = {*SPLITS, "manifest", "metadata", "filelist", "clean", "other", "all", "phonemes"}


@attrs.frozen
class Entry:
    """A recording and its text. `where` is the line or file that pairs them.

    `span` is the part of the recording that the text covers, in seconds, if the source says.
    """

    audio: Path
    text: str
    where: str
    speaker: str | None = None
    span: tuple[float, float] | None = None
    text_file: Path | None = None


@attrs.define
class Reading:
    """What one listing or folder holds.

    `text` and `speaker` say in words where those were found. `unused` are recordings that the
    reader has accounted for. With `shared_ids`, a speaker's number is the same in every folder.
    """

    source: Path
    layout: str
    text: str
    speaker: str | None = None
    entries: list[Entry] = attrs.Factory(list)
    left_out: list[str] = attrs.Factory(list)
    unused: list[Path] = attrs.Factory(list)
    shared_ids: bool = False


def _subfolder(audio: Path, folder: Path) -> str | None:
    """The folder under a listing's that could be the recording's speaker's."""
    for part in audio.parent.relative_to(folder).parts if audio.is_relative_to(folder) else ():
        if is_audio_folder(part) or part == "..":
            break
        if not (names_no_speaker(part) or _SITTING.fullmatch(part)):
            return part
    return None


def _name_speakers(reading: Reading, folder: Path) -> None:
    """For a listing that names no speaker, take them from its subfolders if they differ."""
    subfolders = [_subfolder(entry.audio, folder) for entry in reading.entries]
    if len(set(subfolders) - {None}) > 1:
        pairs = zip(reading.entries, subfolders, strict=True)
        reading.entries = [attrs.evolve(entry, speaker=name) for entry, name in pairs]
        reading.speaker = "the recording's folder"
    elif (count := len({entry.audio.parent for entry in reading.entries})) > 1:
        reading.text += f"; its {count} folders of audio are taken as one speaker's"


def locate(source: Path, listing: Listing, folder: Path, locator: Locator) -> Reading:
    """Pair the rows of the file `source` with the recordings under `folder`."""
    reading = Reading(source, listing.layout, listing.text, listing.speaker)
    found = locator.find_all([(row.name, row.speaker) for row in listing.rows])
    unclear = [str(audio) for audio in found if isinstance(audio, AmbiguousName)]
    if 2 * len(unclear) > len(found):
        # These are prompts that several speakers share, and their folders may have the texts.
        reading.left_out.append(f"{source}: {unclear[0]}")
        return reading
    for row, audio in zip(listing.rows, found, strict=True):
        where = f"{source}, line {row.number}"
        if row.fault or isinstance(audio, SonorantError):
            reading.left_out.append(f"{where}: {row.fault or audio}")
            reading.unused += [audio] if isinstance(audio, Path) else []
        else:
            reading.entries.append(Entry(audio, row.text, where, row.speaker, row.span))
    if listing.speaker is None:
        _name_speakers(reading, folder)
    return reading


def speakers_from_file_names(readings: Sequence[Reading]) -> None:
    """Tell `ann.json` from `bob.json`, where neither names its speaker. Splits stay together."""
    unnamed = [reading for reading in readings if reading.entries and reading.speaker is None]
    words = [re.split(r"[\s_.-]+", reading.source.stem) for reading in unnamed]
    names = ["_".join(word for word in own if word.lower() not in _NO_PERSON) for own in words]
    if len(set(names) - {""}) > 1:
        for reading, name in zip(unnamed, names, strict=True):
            if name:
                reading.entries = [attrs.evolve(entry, speaker=name) for entry in reading.entries]
                reading.speaker = "the listing's name"
