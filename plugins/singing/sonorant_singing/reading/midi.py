"""The sung track of a MIDI file, which mido reads. Lyrics may be lyric events, or karaoke text."""

import bisect
import io
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import mido

from sonorant.api import SonorantError, decode
from sonorant_singing.reading.request import Request, choose_part, clock
from sonorant_singing.song import Note, Song, one_line

MAX_BYTES = 2 << 20

_DRUMS, _USUAL_VELOCITY = 9, 80
# A syllable belongs to a note that starts within so many quarter notes of it.
_NEAR = 0.26

Event = tuple[float, int, Any]
"""A place in quarter notes, a track, and mido's message."""


def _events(data: bytes) -> list[Event]:
    if len(data) > MAX_BYTES:
        raise SonorantError(f"a MIDI file may have at most {MAX_BYTES >> 20} MB")
    try:
        file = mido.MidiFile(file=io.BytesIO(data), clip=True)
    # On a damaged file mido raises whatever its code meets.
    except Exception as error:
        raise SonorantError(f"the MIDI file is damaged: {error or 'it ends early'}") from None
    if file.ticks_per_beat <= 0 or file.type == 2:
        raise SonorantError("it must be a MIDI file of type 0 or 1, with its times in beats")
    events = [
        (ticks / file.ticks_per_beat, index, message)
        for index, track in enumerate(file.tracks)
        for ticks, message in zip(itertools.accumulate(m.time for m in track), track, strict=True)
    ]
    return sorted(events, key=lambda event: event[0])


def _title(name: str, encoding: str | None) -> str:
    """Decode a track's name. It is not sung, so what cannot be decoded becomes question marks."""
    try:
        return decode(name.encode("latin-1"), encoding)
    except SonorantError:
        return name.encode("ascii", "replace").decode()


def _syllables(events: Sequence[Event], encoding: str | None) -> list[tuple[float, int, str, bool]]:
    """List each syllable's place, track and text, and whether it joins the one before.

    Some files end a word with a space, and the others put a hyphen inside one.
    """
    lyrics = [event for event in events if event[2].type == "lyrics"]
    if not lyrics and any(e[2].type == "text" and e[2].text.startswith("@") for e in events):
        lyrics = [e for e in events if e[2].type == "text" and not e[2].text.startswith("@")]
    try:
        # MIDI names no encoding, and mido reads all text as Latin-1.
        texts = [decode(message.text.encode("latin-1"), encoding) for _, _, message in lyrics]
    except SonorantError:
        advice = "Name their encoding with --encoding, such as cp1252, cp1251 or shift_jis"
        raise SonorantError(f"its lyrics are not in {encoding or 'UTF-8'}. {advice}") from None
    texts = [text.replace("/", " ").replace("\\", " ") for text in texts]
    spaced = sum(text != text.strip() for text in texts) > len(texts) / 5
    found, inside = [], False
    for (place, track, _), text in zip(lyrics, texts, strict=True):
        if any(character.isalnum() for character in text):
            joins = (inside and not text[0].isspace()) or text.startswith("-")
            found.append((place, track, text.strip().strip("-"), joins))
            inside = text.rstrip().endswith("-") or (spaced and not text[-1].isspace())
        elif text.isspace():
            inside = False
    return found


def _bar_finder(events: Sequence[Event]) -> Callable[[float], str]:
    places, firsts, lengths = [0.0], [1], [4.0]
    for place, _, message in events:
        if message.type == "time_signature" and message.numerator:
            firsts.append(firsts[-1] + math.ceil((place - places[-1]) / lengths[-1] - 1e-6))
            places.append(place)
            lengths.append(max(4 * message.numerator / message.denominator, 1e-3))

    def bar_at(place: float) -> str:
        index = bisect.bisect(places, place) - 1
        return str(firsts[index] + int((place - places[index]) / lengths[index] + 1e-6))

    return bar_at


def _lines(events: Sequence[Event]) -> dict[tuple[int, int], list[Note]]:
    """Collect the notes of each track and channel, with times in quarter notes."""
    lines: dict[tuple[int, int], list[Note]] = {}
    sounding: dict[tuple[int, int, int], list[tuple[float, int]]] = {}
    bar_at = _bar_finder(events)
    for place, track, message in events:
        if message.type not in ("note_on", "note_off") or message.channel == _DRUMS:
            continue
        started = sounding.setdefault((track, message.channel, message.note), [])
        if message.type == "note_on" and message.velocity:
            started.append((place, message.velocity))
        elif started:
            start, velocity = started.pop(0)
            level = min(max(20 * math.log10(velocity / _USUAL_VELOCITY), -15), 6)
            note = Note(start, place, message.note, level=level, bar=bar_at(start))
            lines.setdefault((track, message.channel), []).append(note)
    return dict(sorted(lines.items()))


def _with_lyrics(
    notes: Sequence[Note], syllables: Sequence[tuple[float, int, str, bool]]
) -> list[Note]:
    line = one_line(notes)
    starts = [note.start for note in line]
    for place, _, text, joins in syllables if line else ():
        after = bisect.bisect(starts, place)
        nearby = {max(after - 1, 0), min(after, len(line) - 1)}
        index = min(nearby, key=lambda i: abs(starts[i] - place))
        if abs(starts[index] - place) > _NEAR and not starts[index] < place < line[index].end:
            continue
        if earlier := line[index].syllable:
            text, joins = earlier + " " * (not joins) + text, line[index].joins
        line[index] = line[index]._replace(syllable=text, joins=joins)
    return line


def read_midi(data: bytes, request: Request) -> Song:
    if request.verse not in (None, 1):
        raise SonorantError("a MIDI file has its verses written out, so it has only verse 1")
    events = _events(data)
    syllables = _syllables(events, request.encoding)
    titles = {t: _title(m.name, request.encoding) for _, t, m in events if m.type == "track_name"}
    names, lines, fits = [], [], []
    for (track, _), notes in _lines(events).items():
        in_track = [syllable for syllable in syllables if syllable[1] == track]
        lines.append(line := _with_lyrics(notes, in_track or syllables))
        names.append(titles.get(track, "").strip()[:60] or f"track {track + 1}")
        # An accompaniment has a note at most syllables too, and many notes besides.
        sung = sum(bool(note.syllable) for note in line)
        fits.append((sung * sung / len(notes) * (2 if in_track else 1)) ** 4)
    line = lines[choose_part(names, fits, request.part)]
    tempos = {p: 6e7 / m.tempo for p, _, m in events if m.type == "set_tempo" and m.tempo}
    seconds = clock(tempos, request.tempo)
    notes = [note._replace(start=seconds(note.start), end=seconds(note.end)) for note in line]
    return Song(notes, seconds(events[-1][0]))
