"""What a layout's reader gives back, and the step from a listing's rows to that."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import attrs

from sonorant.api import SonorantError
from sonorant_corpora.folders import Tree, is_audio_folder, is_part, split_of, without_split
from sonorant_corpora.listings import Listing
from sonorant_corpora.locating import AmbiguousName, Locator

BY_FOLDER = "the recording's folder"

# Published corpora whose listings name no speaker, and whose paths do.
_SPEAKER_IN_PATH = {
    "OpenSLR": r"/([a-z]{2,3}_\d{4,5})_\d{10,11}\.\w+$",
    "MLS": r"/(\d+)/(\d+)/\1_\2_\d+\.\w+$",
    "AISHELL-3": r"/(SSB\d{4})\d{4}\.\w+$",
    "M-AILABS": r"/by_book/(?:fe)?male/([^/]+)/[^/]+/wavs/",
    "M-AILABS, one reader": r"/([^/]+)/([^/]+)/wavs/\2_\d+_f\d{6}\.\w+$",
}
_SPEAKERS_LISTING = re.compile(
    r"(?i)(.+?)[_-](manifest.*|train(ing)?|dev|val(id|idation)?|eval|test)"
)


@attrs.define
class Entry:
    """A recording and its text. `where` is the line or file that pairs them.

    `speaker` is None if the source names no speakers, and empty if it names only others'.
    `span` is the part of the recording that the text covers, in seconds, if the source says.
    `splits` maps `train`, `dev` or `test` to the name of such a list or folder that has it.
    """

    audio: Path
    text: str
    where: str
    speaker: str | None = None
    span: tuple[float, float] | None = None
    text_file: Path | None = None
    splits: dict[str, str] = attrs.Factory(dict)
    language: str = ""


@attrs.define
class Reading:
    """What one listing or folder holds.

    `text` and `speaker` say in words where those were found, and `remark` what a flag could change.
    `unused` are recordings that the reader has accounted for. `folders` are those on the way to it
    that may be a speaker's. With `shared_ids`, a speaker's number is the same in every folder.
    `other_files` were read with `source`. With `verbatim`, the texts have no transcriber's marks.
    """

    source: Path
    layout: str
    text: str = ""
    speaker: str | None = None
    remark: str = ""
    entries: list[Entry] = attrs.Factory(list)
    left_out: list[str] = attrs.Factory(list)
    unused: list[Path] = attrs.Factory(list)
    folders: tuple[str, ...] = ()
    shared_ids: bool = False
    other_files: list[Path] = attrs.Factory(list)
    verbatim: bool = False

    def set_speakers(self, speakers: Sequence[str | None], origin: str) -> None:
        """Give each entry its speaker. `origin` says in words where they are from."""
        self.speaker = origin
        for entry, speaker in zip(self.entries, speakers, strict=True):
            entry.speaker = speaker


def _subfolder(audio: Path, folder: Path) -> str | None:
    """Return the folder under a listing's that could be the recording's speaker's."""
    for part in audio.parent.relative_to(folder).parts if audio.is_relative_to(folder) else ():
        if is_audio_folder(part) or part == "..":
            break
        if not is_part(part):
            return without_split(part)
    return None


def _speakers_from_paths(reading: Reading, folder: Path) -> None:
    """Take speakers from a published corpus's paths, or from a folder for each."""
    paths = [Path(os.path.abspath(entry.audio)).as_posix() for entry in reading.entries]
    for layout, pattern in _SPEAKER_IN_PATH.items():
        if all(re.search(pattern, path) for path in paths):
            reading.layout, reading.shared_ids = f"{layout} ({reading.layout})", True
            speakers = [match[1] for path in paths if (match := re.search(pattern, path))]
            reading.set_speakers(speakers, "the recording's path")
            return
    subfolders = [_subfolder(entry.audio, folder) for entry in reading.entries]
    # CSS10's folders are books.
    if len(set(subfolders) - {None}) > 1 and reading.layout != "CSS10":
        reading.set_speakers(subfolders, BY_FOLDER)
    elif (count := len({entry.audio.parent for entry in reading.entries})) > 1:
        remark = f"its {count} folders of audio are one speaker's, unless --speakers says otherwise"
        reading.remark = reading.remark or remark


def locate(source: Path, listing: Listing, folder: Path, tree: Tree) -> Reading:
    """Pair the rows of the file `source` with the recordings under `folder`."""
    reading = Reading(source, listing.layout, listing.text, listing.speaker, listing.remark)
    locator = Locator(folder, tree, split_of(source.name))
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
            speaker = listing.speaker and (row.speaker or "")
            splits = {split: source.name} if (split := row.split and split_of(row.split)) else {}
            entry = Entry(audio, row.text, where, speaker, row.span, None, splits, row.language)
            reading.entries.append(entry)
    if reading.entries and listing.speaker is None:
        _speakers_from_paths(reading, folder)
    return reading


def speakers_from_file_names(readings: list[Reading]) -> list[Reading]:
    """Tell `ann_train.json` from `bob_train.json`, where neither names its speaker."""
    unnamed = [reading for reading in readings if reading.entries and reading.speaker is None]
    named = [(r, m[1]) for r in unnamed if (m := _SPEAKERS_LISTING.fullmatch(r.source.stem))]
    if len({name for _, name in named}) > 1:
        for reading, name in named:
            reading.set_speakers([name] * len(reading.entries), "the listing's name")
    elif unnamed[1:] and not any("train" in reading.source.name.lower() for reading in unnamed):
        remark = "the listings here are one speaker's, unless --speakers says otherwise"
        unnamed[0].remark = unnamed[0].remark or remark
    return readings
