"""Names that keep speakers apart, and names of recordings that are safe in a path."""

import collections
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from sonorant.corpus.folders import key
from sonorant.corpus.layouts.reading import Entry
from sonorant.corpus.walking import Found

_NUMBERED = re.compile(r"(?i)(speaker|spk|s)?[ _-]?\d+|speaker|default|unknown")
_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]|\A\.|[. ]\Z')
_CONTROL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_MOST_CHARACTERS = 60


def _folder_speakers(chains: Collection[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """The last folder's name, or for `ann/happy` and `bob/happy`, `ann-happy` and `bob-happy`."""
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


def speaker_names(found: Sequence[Found]) -> list[tuple[str, Entry]]:
    """Each entry after its speaker. Speaker 0 of one folder is not speaker 0 of another."""
    owners = _folder_speakers({one.folders for one in found})
    places = collections.defaultdict(set)
    for one in found:
        for entry in () if one.reading.shared_ids else one.reading.entries:
            if entry.speaker and _NUMBERED.fullmatch(entry.speaker):
                places[entry.speaker].add(owners[one.folders])
    pairs = []
    for one in found:
        owner = owners[one.folders]
        spellings: dict[str, str] = {}
        for entry in one.reading.entries:
            speaker = _CONTROL.sub(" ", entry.speaker or "").strip() or owner
            # A name that was typed on each row may vary in case, unlike an id.
            if (typed := key(speaker)).replace(" ", "").isalpha():
                speaker = spellings.setdefault(typed, speaker)
            if len(places.get(entry.speaker or "", ())) > 1 and not one.reading.shared_ids:
                speaker = f"{owner}-{speaker}"
            pairs.append((speaker, entry))
    return pairs


def _as_folder(name: str) -> str:
    return _UNSAFE.sub("_", name[:_MOST_CHARACTERS]) or "_"


def recording_names(recordings: Sequence[tuple[str, Path]]) -> list[str]:
    """For each speaker and file, a name that differs from the others in more than letter case."""
    several = len({speaker for speaker, _ in recordings}) > 1
    stems = collections.Counter((speaker, key(audio.stem)) for speaker, audio in recordings)
    copies: collections.Counter[str] = collections.Counter()
    names = []
    for speaker, audio in recordings:
        folders = [speaker] * several + [audio.parent.name] * (stems[speaker, key(audio.stem)] > 1)
        name = base = "/".join([*map(_as_folder, folders), audio.stem])
        while copies[key(name)]:
            copies[key(base)] += 1
            name = f"{base}~{copies[key(base)]}"
        copies[key(name)] += 1
        names.append(name)
    return names
