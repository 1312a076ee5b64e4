"""Names that keep speakers apart, and names of recordings that are safe in a path."""

import collections
import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from sonorant.api import SonorantError
from sonorant.corpus import Recording
from sonorant_corpora.folders import key, names_no_speaker
from sonorant_corpora.layouts.reading import Entry, Reading

_NUMBERED = re.compile(r"(?i)(speaker|spk|s)?[ _-]?\d+|speaker|default|unknown")
_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]|\A\.|[. ]\Z')
_CONTROL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_MOST_CHARACTERS = 60


def check_speakers(rule: str) -> None:
    """Refuse a value of `--speakers` that is not `one`, `folders` or a pattern with a group."""
    try:
        cause = "" if rule in ("one", "folders") or re.compile(rule).groups else "it has no group"
    except (re.error, OverflowError) as error:
        cause = str(error)
    if cause:
        raise SonorantError(
            "--speakers takes one, folders, or a regular expression whose first group is the "
            f"speaker, such as '^([^_]+)_'. It cannot be {rule!r}: {cause}"
        )


def speaker_by_rule(rule: str, audio: Path, root: Path) -> str | None:
    """Return the speaker that `folders` or a pattern gives, or None for the one of `root`."""
    path = Path(os.path.relpath(audio, root))
    if rule == "folders":
        return next((f for f in path.parent.parts if f != ".." and not names_no_speaker(f)), None)
    match = re.search(rule, path.name) or re.search(rule, path.as_posix())
    if not (match and match[1]):
        raise SonorantError(f"{audio}: --speakers {rule!r} finds no speaker in {path.as_posix()!r}")
    return match[1]


def _folder_speakers(chains: Collection[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """Name each by its last folder, or `ann/happy` and `bob/happy` `ann-happy` and `bob-happy`."""
    groups = collections.defaultdict(list)
    for chain in chains:
        groups[chain[-1]].append(chain)
    names: dict[tuple[str, ...], str] = {}
    for last, group in groups.items():
        deepest = max(group, key=len)
        nested = all(deepest[: len(chain) - 1] == chain[:-1] for chain in group)
        shared = int(len({chain[0] for chain in group}) == 1)
        names |= {chain: last if nested else "-".join(chain[shared:]) for chain in group}
    return names


def speaker_names(readings: Sequence[Reading]) -> list[tuple[str, Entry]]:
    """Pair each entry with its speaker. Speaker 0 of one folder is not speaker 0 of another."""
    owners = _folder_speakers({reading.folders for reading in readings})
    places = collections.defaultdict(set)
    for reading in readings:
        for entry in () if reading.shared_ids else reading.entries:
            if entry.speaker and _NUMBERED.fullmatch(entry.speaker):
                places[entry.speaker].add(owners[reading.folders])
    pairs = []
    for reading in readings:
        owner = owners[reading.folders]
        spellings: dict[str, str] = {}
        for entry in reading.entries:
            speaker = _CONTROL.sub(" ", entry.speaker or "").strip() or owner
            # A name that was typed on each row may vary in case, unlike an id.
            if (typed := key(speaker)).replace(" ", "").isalpha():
                speaker = spellings.setdefault(typed, speaker)
            if len(places.get(entry.speaker or "", ())) > 1 and not reading.shared_ids:
                speaker = f"{owner}-{speaker}"
            pairs.append((speaker, entry))
    return pairs


def _as_folder(name: str) -> str:
    return _UNSAFE.sub("_", name[:_MOST_CHARACTERS]) or "_"


def recording_names(recordings: Sequence[Recording]) -> list[str]:
    """Put folders before the recordings' names, until they differ in more than letter case."""
    several = len({recording.speaker for recording in recordings}) > 1
    stems = collections.Counter((r.speaker, key(r.name)) for r in recordings)
    copies: collections.Counter[str] = collections.Counter()
    names = []
    for speaker, audio, stem in ((r.speaker, r.audio, r.name) for r in recordings):
        folders = [speaker] * several + [audio.parent.name] * (stems[speaker, key(stem)] > 1)
        name = base = "/".join([*map(_as_folder, folders), stem])
        while copies[key(name)]:
            copies[key(base)] += 1
            name = f"{base}~{copies[key(base)]}"
        copies[key(name)] += 1
        names.append(name)
    return names
