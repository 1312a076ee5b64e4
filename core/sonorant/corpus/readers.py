"""Reading a corpus: from folders in any layout to named recordings."""

import collections
import functools
import logging
import operator
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from sonorant.audio.reading import probe
from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, choose_codec
from sonorant.corpus.columns import parse_columns
from sonorant.corpus.folders import Tree, names_no_speaker
from sonorant.corpus.layouts.reading import Entry, Reading
from sonorant.corpus.listings import BY_FLAG
from sonorant.corpus.naming import check_speakers, recording_names, speaker_by_rule, speaker_names
from sonorant.corpus.walking import PART_OF_A_FILE, Walk, nothing_usable

log = logging.getLogger("sonorant")

_name = operator.attrgetter("name")
_SPAN_SLACK = 0.1
_LINES_ALIKE = 10
# Russian and Ukrainian corpora put + before a stressed vowel. A front end would say "plus".
_STRESS_MARK = re.compile(r"(?<![\d+])\+(?=[аеёиоуыэюяіїє])", re.IGNORECASE)


@attrs.frozen
class Recording:
    """An audio file, with its text and its speaker.

    `name` is unique in its corpus: the file's stem, after the speaker if there are several. It is
    a relative path that stays inside any folder that it is joined to. `text_file` is its own
    transcript, unless its text is from a listing.
    """

    name: str
    speaker: str
    audio: Path
    text: str
    rate: int
    seconds: float
    text_file: Path | None = None


@attrs.frozen
class Corpus:
    """The usable recordings in order of name, and a line for each file that is left out.

    `layouts` has a line for each listing or folder that was read, which says how it was read.
    """

    recordings: tuple[Recording, ...]
    left_out: tuple[str, ...]
    source: str
    layouts: tuple[str, ...] = ()

    @property
    def rate(self) -> int:
        """The commonest sample rate."""
        rates = collections.Counter(recording.rate for recording in self.recordings)
        return max(rates, key=lambda rate: (rates[rate], rate))

    def nothing_usable(self, left_out: Sequence[str]) -> SonorantError:
        return nothing_usable(self.source, left_out)


def as_paths(corpora: StrPath | Sequence[StrPath]) -> list[Path]:
    return [Path(corpora)] if isinstance(corpora, str | os.PathLike) else list(map(Path, corpora))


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


def _measure(entry: Entry) -> tuple[int, float]:
    """Return the rate and the length of a recording, if its text is for the whole of it."""
    start, end = entry.span or (0, float("inf"))
    if start <= _SPAN_SLACK:
        rate, seconds = probe(entry.audio)
        if end >= seconds - _SPAN_SLACK:
            return rate, seconds
    raise SonorantError(f"it {PART_OF_A_FILE} ({entry.where} has {start:g} to {end:g} s)")


def _recordings(pairs: Sequence[tuple[str, Entry]], left_out: list[str]) -> Iterator[Recording]:
    """Yield the recording of each speaker and entry. Those that cannot be used go to `left_out`."""
    from tqdm import tqdm

    blank = "its speaker is blank. Fill it in, or give --speakers"
    left_out += [f"{entry.where}: {blank}" for _, entry in pairs if entry.speaker == ""]
    pairs = [(speaker, entry) for speaker, entry in pairs if entry.speaker != ""]
    names = recording_names([(speaker, entry.audio) for speaker, entry in pairs])
    hidden = None if log.isEnabledFor(logging.INFO) else True
    shown = tqdm(pairs, "opening", leave=False, disable=hidden, unit="file", delay=2)
    for (speaker, entry), name in zip(shown, names, strict=True):
        text = _STRESS_MARK.sub("", entry.text)
        try:
            yield Recording(name, speaker, entry.audio, text, *_measure(entry), entry.text_file)
        except SonorantError as error:
            left_out.append(f"{entry.audio}: {error}")


def _layout_lines(root: Path, readings: Sequence[Reading]) -> Iterator[str]:
    """Say how each source was read. Many that were read alike, as chapters are, share a line."""
    alike = collections.defaultdict(list)
    for reading in readings:
        speaker = reading.speaker or "the folder's name"
        how = f"{reading.layout}; text from {reading.text}; speaker from {speaker}"
        if reading.remark:
            how += f"; {reading.remark}"
            log.info("%s: %s", reading.source, reading.remark)
        if any(_STRESS_MARK.search(entry.text) for entry in reading.entries):
            how += "; + before a Cyrillic vowel is taken for a stress mark, and dropped"
        alike[how].append(reading.source)
    for how, sources in alike.items():
        if len(sources) > _LINES_ALIKE:
            yield f"{root}, in {len(sources)} places: {how}"
        else:
            yield from (f"{source}: {how}" for source in sources)


def _folder_speaker(folder: Path, alone: bool) -> str:
    """Name the speaker of a folder that was given. `ann/data` and `bob/data` are two."""
    parts = Path(os.path.abspath(folder)).parts[::-1]
    return next((part for part in parts if alone or not names_no_speaker(part)), parts[0])


def _not_read_before(readings: list[Reading], earlier: set[str]) -> list[Reading]:
    """Drop the recordings that an earlier folder led to, and add the others to `earlier`."""
    real = functools.cache(os.path.realpath)
    for reading in readings:
        paths = {os.path.join(real(e.audio.parent), e.audio.stem): e for e in reading.entries}
        reading.entries = [entry for path, entry in paths.items() if path not in earlier]
        earlier.update(paths)
    return [reading for reading in readings if reading.entries]


def _overrule(reading: Reading, rule: str, root: Path, default: str) -> None:
    """Replace a reading's speakers with those of `--speakers`."""
    names = [rule != "one" and speaker_by_rule(rule, e.audio, root) for e in reading.entries]
    reading.set_speakers([name or default for name in names], f"--speakers {rule}")
    reading.remark, reading.shared_ids = "", True


def read_corpus(
    corpora: StrPath | Sequence[StrPath],
    max_utterances: int | None = None,
    *,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> Corpus:
    """Read the recordings under one or more folders, and at most so many of each speaker's.

    `columns` says what a table's columns hold, such as `id,text,-,speaker`. `speakers` overrules
    the layout with `one`, `folders`, or a regular expression whose first group is the speaker in a
    file's name or else its path. `encoding` is that of text files with no byte-order mark.
    """
    if max_utterances is not None and max_utterances < 1:
        raise SonorantError(f"the limit on utterances must be at least 1, not {max_utterances}")
    header = [] if columns is None else parse_columns(columns)
    choose_codec(b"", encoding)
    if speakers is not None:
        check_speakers(speakers)
    folders, source = as_paths(corpora), ", ".join(map(str, as_paths(corpora)))
    readings, left_out, layouts = [], [], []
    earlier: set[str] = set()
    for folder in folders:
        walk = Walk(Tree(folder, encoding, header))
        default = _folder_speaker(folders[0] if speakers == "one" else folder, len(folders) == 1)
        for reading in walk.found:
            reading.folders = reading.folders or (default,)
            if speakers:
                _overrule(reading, speakers, folder, default)
        found = _not_read_before(walk.found, earlier) if folders[1:] else walk.found
        readings += found
        left_out += walk.left_out
        layouts += list(_layout_lines(folder, found))
    if header and not any(BY_FLAG in reading.layout for reading in readings):
        raise SonorantError(f"{source}: --columns is for a table, and this is {layouts[0]}")
    recordings = sorted(_recordings(speaker_names(readings), left_out), key=_name)
    if not recordings:
        raise nothing_usable(source, left_out)
    kept = _limited(recordings, max_utterances) if max_utterances else recordings
    return Corpus(
        tuple(sorted(kept, key=_name)), tuple(dict.fromkeys(left_out)), source, tuple(layouts)
    )
