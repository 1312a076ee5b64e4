"""From folders in any layout to named recordings."""

import collections
import functools
import logging
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from sonorant.api import SonorantError, progress
from sonorant.audio import probe
from sonorant.corpus import Corpus, Recording, nothing_usable
from sonorant_corpora.columns import parse_columns
from sonorant_corpora.folders import Tree, names_no_speaker
from sonorant_corpora.layouts.reading import BY_FOLDER, Entry, Reading
from sonorant_corpora.listings import BY_FLAG
from sonorant_corpora.naming import check_speakers, recording_names, speaker_by_rule, speaker_names
from sonorant_corpora.splits import choose_part
from sonorant_corpora.transcripts import spoken_words
from sonorant_corpora.walking import Walk

log = logging.getLogger("sonorant")

_SPAN_SLACK = 0.1
_LINES_ALIKE = 10
_SPEAKERS_SHOWN = 4


def _whole(audio: Path) -> tuple[int, float] | None:
    """Return the rate and the length of a file that could be one recording."""
    try:
        return probe(audio)
    except SonorantError:
        return None


def _recording(speaker: str, entry: Entry, whole: tuple[int, float] | None) -> Recording:
    """Measure an entry's audio. A part of a file is named after its start in milliseconds."""
    name, span = entry.audio.stem, entry.span
    if span and whole:
        covers = span[0] <= _SPAN_SLACK and span[1] >= whole[1] - _SPAN_SLACK
        # A clip that has been cut already may be listed with its times in the original.
        span = None if covers or abs(span[1] - span[0] - whole[1]) <= _SPAN_SLACK else span
    rate, seconds = whole if whole and not span else probe(entry.audio, span)
    if span:
        name, span = f"{name}-{1000 * span[0]:08.0f}", (span[0], min(span[1], span[0] + seconds))
    return Recording(
        name, speaker, entry.audio, entry.text, rate, seconds, entry.text_file, span, entry.language
    )


def _recordings(pairs: Sequence[tuple[str, Entry]], left_out: list[str]) -> list[Recording]:
    """Make the recording of each speaker and entry. Those that cannot be used go to `left_out`."""
    blank = "its speaker is blank. Fill it in, or give --speakers"
    left_out += [f"{entry.where}: {blank}" for _, entry in pairs if entry.speaker == ""]
    pairs = [(speaker, entry) for speaker, entry in pairs if entry.speaker != ""]
    found, whole = [], functools.cache(_whole)
    for speaker, entry in progress(pairs, "opening", "file"):
        try:
            found.append(_recording(speaker, entry, entry.span and whole(entry.audio)))
        except SonorantError as error:
            left_out.append(f"{entry.audio}: {error}" + f" ({entry.where})" * bool(entry.span))
    return [attrs.evolve(r, name=n) for r, n in zip(found, recording_names(found), strict=True)]


def _drop_marks(reading: Reading, left_out: list[str]) -> list[str]:
    """Leave only the spoken words in a reading's texts, and return remarks on what was dropped."""
    kept, remarks = [], set()
    for entry in reading.entries:
        try:
            entry.text, dropped = (entry.text, []) if reading.verbatim else spoken_words(entry.text)
        except SonorantError as error:
            left_out.append(f"{entry.where}: {error}")
        else:
            kept.append(entry)
            remarks.update(dropped)
    reading.entries = kept
    return sorted(remarks)


def _layout_lines(root: Path, readings: Sequence[tuple[Reading, list[str]]]) -> Iterator[str]:
    """Say how each source was read. Many that were read alike, as chapters are, share a line."""
    alike, told = collections.defaultdict(list), set()
    for reading, remarks in readings:
        speaker = reading.speaker or "the folder's name"
        how = [reading.layout, f"text from {reading.text}", f"speaker from {speaker}"]
        if reading.remark and reading.remark not in told:
            told.add(reading.remark)
            log.info("%s: %s", reading.source, reading.remark)
        alike["; ".join(filter(None, [*how, reading.remark, *remarks]))].append(reading.source)
    for line, sources in alike.items():
        if len(sources) > _LINES_ALIKE:
            yield f"{root}, in {len(sources)} places: {line}"
        else:
            yield from (f"{source}: {line}" for source in sources)


def _speakers_line(source: str, pairs: Sequence[tuple[str, Entry]], readings: list[Reading]) -> str:
    """Say so if there are several speakers only because there are several folders."""
    guessed = {id(e) for r in readings if r.speaker in (None, BY_FOLDER) for e in r.entries}
    if len(names := sorted({speaker for speaker, entry in pairs if id(entry) in guessed})) < 2:
        return ""
    shown = ", ".join(names[:_SPEAKERS_SHOWN]) + ", …" * (len(names) > _SPEAKERS_SHOWN)
    advice = "If they are one person, give --speakers one"
    return f"{source}: its folders are taken for {len(names)} speakers ({shown}). {advice}"


def _folder_speaker(folder: Path, alone: bool) -> str:
    """Name the speaker of a folder that was given. `ann/data` and `bob/data` are two."""
    parts = Path(os.path.abspath(folder)).parts[::-1]
    return next((part for part in parts if alone or not names_no_speaker(part)), parts[0])


def _not_read_before(readings: list[Reading], earlier: set[object]) -> list[Reading]:
    """Drop the recordings that an earlier folder led to, and add the others to `earlier`."""
    real = functools.cache(os.path.realpath)
    for reading in readings:
        takes = {
            (real(e.audio.parent), e.audio.stem, round(e.span[0], 2) if e.span else 0): e
            for e in reading.entries
        }
        reading.entries = [entry for take, entry in takes.items() if take not in earlier]
        earlier.update(takes)
    return [reading for reading in readings if reading.entries]


def _keep_only(chosen: Sequence[Entry], walk: Walk) -> list[str]:
    """Drop a walk's other entries. Return its faults, but not those of listings that go whole."""
    kept = set(map(id, chosen))
    others: set[str] = set()
    for reading in walk.found:
        had_entries = bool(reading.entries)
        reading.entries = [entry for entry in reading.entries if id(entry) in kept]
        others.update(reading.left_out if had_entries and not reading.entries else ())
    return [line for line in walk.left_out if line not in others]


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
    readings, left_out, notices, set_aside = [], [], [], 0
    layouts: list[str] = []
    earlier: set[object] = set()
    files: list[Path] = []
    for folder in folders:
        walk = Walk(Tree(folder, encoding, header))
        files += walk.files
        default = _folder_speaker(folders[0] if speakers == "one" else folder, len(folders) == 1)
        for reading in walk.found:
            reading.folders = reading.folders or (default,)
            if speakers:
                _overrule(reading, speakers, folder, default)
        chosen, notice = choose_part(walk.found, part, folder)
        set_aside += sum(len(reading.entries) for reading in walk.found) - len(chosen)
        left_out += _keep_only(chosen, walk)
        found = _not_read_before(walk.found, earlier) if folders[1:] else walk.found
        layouts += _layout_lines(folder, [(r, _drop_marks(r, left_out)) for r in found])
        readings += found
        notices.append(notice)
    if header and not any(BY_FLAG in reading.layout for reading in readings):
        raise SonorantError(f"{source}: --columns is for a table, and this is {layouts[0]}")
    pairs = speaker_names(readings)
    if not (recordings := sorted(_recordings(pairs, left_out), key=lambda r: r.name)):
        raise nothing_usable(source, left_out)
    if not folders[1:]:
        notices.append(_speakers_line(source, pairs, readings))
    for notice in filter(None, notices):
        log.info("%s", notice)
        layouts.append(notice)
    reasons, paths = tuple(dict.fromkeys(left_out)), tuple(dict.fromkeys(files))
    return Corpus(tuple(recordings), reasons, source, tuple(layouts), paths, set_aside)
