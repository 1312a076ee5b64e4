"""A Kaldi data folder: `wav.scp` and `text`, with `utt2spk` and `segments` if it has them."""

import collections
from pathlib import Path

import attrs

from sonorant.api import SonorantError
from sonorant_corpora.folders import Tree
from sonorant_corpora.layouts.reading import Reading, locate
from sonorant_corpora.listings import NO_TEXT, ONE_CHANNEL, Listing, Row, parse_span, split_ids


def _table(text: str) -> dict[str, str | None]:
    """Map each id to the rest of its line, or to None for an id that has two."""
    table: dict[str, str | None] = {}
    for _, name, value in split_ids(text):
        table[name] = value if table.get(name, value) == value else None
    return table


def _look_up(table: dict[str, str | None], name: str, file: str) -> str:
    if not (value := table.get(name, "")):
        raise SonorantError(f"{name} is {'listed twice' if value is None else 'not'} in {file}")
    return value


def parse(text: str, wav_scp: str, utt2spk: str = "", segments: str = "") -> Listing:
    """Make a row of each line of `text`. A command in `wav.scp` is never run."""
    paths, speakers, parts = _table(wav_scp), _table(utt2spk), _table(segments)
    # Where speakers are not known, Kaldi's advice is to make each utterance one.
    if all(utterance == speaker for utterance, speaker in speakers.items()):
        speakers = {}
    rows, channels = [], collections.defaultdict(set)
    for fields in (line.split() for line in parts.values() if line):
        channels[fields[0]].update(fields[3:])
    for number, utterance, said in split_ids(text):
        row, recording = Row(number, "", said), utterance
        try:
            if parts:
                recording, *times = _look_up(parts, utterance, "segments").split()
                if len(times) not in (2, 3):
                    raise SonorantError("its line in segments is not a recording and two times")
                if len(channels[recording]) > 1:
                    raise SonorantError(ONE_CHANNEL)
                row = attrs.evolve(row, span=parse_span(times[0], times[1]))
            if (path := _look_up(paths, recording, "wav.scp")).endswith("|"):
                raise SonorantError(
                    f"wav.scp has a command for {recording}, and commands are never run: "
                    "give the path of an audio file"
                )
            row = attrs.evolve(row, name=path.strip("\"'"), fault=None if said else NO_TEXT)
            if speakers:
                row = attrs.evolve(row, speaker=_look_up(speakers, utterance, "utt2spk"))
        except SonorantError as error:
            row = attrs.evolve(row, fault=str(error))
        rows.append(row)
    return Listing(rows, "Kaldi", "the words after each id", "utt2spk" if speakers else None)


def read(folder: Path, tree: Tree) -> list[Reading]:
    if not (wav_scp := tree.file(folder, "wav.scp")):
        return []
    if not (text := tree.file(folder, "text")):
        return [Reading(wav_scp, "Kaldi", left_out=[f"{wav_scp}: there is no `text` beside it"])]
    optional = [tree.file(folder, name) for name in ("utt2spk", "segments")]
    listing = parse(*(tree.text(path) if path else "" for path in (text, wav_scp, *optional)))
    reading = locate(text, listing, folder, tree)
    reading.other_files += filter(None, (wav_scp, *optional))
    return [reading]
