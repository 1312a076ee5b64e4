"""From folders in any layout to named recordings."""

import collections
import functools
import logging
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from sonorant.api import SonorantError, progress
from sonorant.audio import probe
from sonorant.corpus import Corpus, Recording, nothing_usable
from sonorant_corpora.columns import parse_columns
from sonorant_corpora.folders import Tree, names_no_speaker
from sonorant_corpora.layouts.reading import Entry, Reading
from sonorant_corpora.listings import BY_FLAG
from sonorant_corpora.naming import check_speakers, recording_names, speaker_by_rule, speaker_names
from sonorant_corpora.walking import PART_OF_A_FILE, Walk

log = logging.getLogger("sonorant")

_SPAN_SLACK = 0.1
_LINES_ALIKE = 10
# Russian and Ukrainian corpora put + before a stressed vowel. A front end would say "plus".
_STRESS_MARK = re.compile(r"(?<![\d+])\+(?=[аеёиоуыэюяіїє])", re.IGNORECASE)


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
    blank = "its speaker is blank. Fill it in, or give --speakers"
    left_out += [f"{entry.where}: {blank}" for _, entry in pairs if entry.speaker == ""]
    pairs = [(speaker, entry) for speaker, entry in pairs if entry.speaker != ""]
    names = recording_names([(speaker, entry.audio) for speaker, entry in pairs])
    shown = progress(pairs, "opening", "file")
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


def find(
    folders: Sequence[Path],
    columns: str | Sequence[str] | None,
    speakers: str | None,
    encoding: str | None,
    part: str,
) -> Corpus:
    """Find the recordings under some folders. `sonorant.corpus.read_corpus` gives the arguments."""
    header = [] if columns is None else parse_columns(columns)
    if speakers is not None:
        check_speakers(speakers)
    source = ", ".join(map(str, folders))
    readings, left_out, layouts = [], [], []
    earlier: set[str] = set()
    files: list[Path] = []
    for folder in folders:
        walk = Walk(Tree(folder, encoding, header))
        files += walk.files()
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
    recordings = sorted(_recordings(speaker_names(readings), left_out), key=lambda r: r.name)
    if not recordings:
        raise nothing_usable(source, left_out)
    return Corpus(
        tuple(recordings),
        tuple(dict.fromkeys(left_out)),
        source,
        tuple(layouts),
        tuple(dict.fromkeys(files)),
    )
