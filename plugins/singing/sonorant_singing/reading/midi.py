"""The sung track of a MIDI file, which mido reads. Lyrics may be lyric events, or karaoke text."""

import bisect
import collections
import io
import itertools
import math
import re
import statistics
from collections.abc import Callable, Sequence

import mido

from sonorant.api import SonorantError, decode
from sonorant.speaking import checkpoint
from sonorant_singing.reading.karaoke import Event, Syllable, read_syllables
from sonorant_singing.reading.request import Request, choose_part, clock
from sonorant_singing.song import Note, Song, one_line

MAX_BYTES = 2 << 20

_DRUMS, _USUAL_VELOCITY = 9, 80
# A syllable belongs to a note that starts within so many quarter notes of it.
_NEAR = 0.26
# Each part is tried against the syllables, so their product is the work.
_MOST_TRIALS = 2_000_000
_MELODY = re.compile(r"melod|vocal|voice|voix|voz|vox|\b(solo|lead|sing|canto|chant|gesang|tune)")
_NOT_MELODY = re.compile(r"guit|gtr|back|harmon|chord|piano|synth|sax|bass")
_BASS_PROGRAMS = range(32, 40)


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
    sounding: dict[tuple[int, int, int], collections.deque[tuple[float, int]]] = {}
    bar_at = _bar_finder(events)
    for place, track, message in events:
        if message.type not in ("note_on", "note_off") or message.channel == _DRUMS:
            continue
        started = sounding.setdefault((track, message.channel, message.note), collections.deque())
        if message.type == "note_on" and message.velocity:
            started.append((place, message.velocity))
        elif started:
            start, velocity = started.popleft()
            level = min(max(20 * math.log10(velocity / _USUAL_VELOCITY), -15), 6)
            note = Note(start, place, message.note, level=level, bar=bar_at(start))
            lines.setdefault((track, message.channel), []).append(note)
    return dict(sorted(lines.items()))


def _with_lyrics(notes: Sequence[Note], syllables: Sequence[Syllable]) -> tuple[list[Note], int]:
    """Make one line of the notes, with their syllables. Count those that found no note."""
    line = one_line(notes)
    starts, given = [note.start for note in line], dict[int, list[Syllable]]()
    for syllable in syllables if line else ():
        after = bisect.bisect(starts, place := syllable.place)
        nearby = {max(after - 1, 0), min(after, len(line) - 1)}
        index = min(nearby, key=lambda i: abs(starts[i] - place))
        if abs(starts[index] - place) > _NEAR and after and place < line[after - 1].end:
            index = after - 1
        if abs(starts[index] - place) <= _NEAR or starts[index] < place < line[index].end:
            given.setdefault(index, []).append(syllable)
    for index, group in given.items():
        text = "".join(" " * (not one.joins) + one.text for one in group).lstrip()
        line[index] = line[index]._replace(syllable=text, joins=group[0].joins)
    return line, len(syllables) - sum(map(len, given.values()))


def _likeness_to_melody(name: str, notes: Sequence[Note], bass: bool) -> float:
    """Weigh a part by its name and its register, since a bass may play on the words' beats too."""
    named = _MELODY.search(name.lower()) and not _NOT_MELODY.search(name.lower())
    octaves_down = max(60 - statistics.median(note.pitch for note in notes), 0) / 12
    return 3 if named else 0.5 ** (octaves_down + (bass or "bass" in name.lower()))


def read_midi(data: bytes, request: Request) -> Song:
    if request.verse not in (None, 1):
        raise SonorantError("a MIDI file has its verses written out, so it has only verse 1")
    events = _events(data)
    by_track, parts = read_syllables(events, request.encoding), _lines(events)
    longest: list[Syllable] = max(by_track.values(), key=len, default=[])
    if len(parts) * len(longest) > _MOST_TRIALS:
        raise SonorantError(f"{len(parts):,} parts and {len(longest):,} syllables are too many")
    titles = {t: _title(m.name, request.encoding) for _, t, m in events if m.type == "track_name"}
    programs = {m.channel: m.program for _, _, m in events if m.type == "program_change"}
    channels = collections.Counter(track for track, _ in parts)
    names, lines, fits = [], [], []
    for (track, channel), notes in parts.items():
        checkpoint()
        line, lost = _with_lyrics(notes, by_track.get(track, longest))
        has_words = track in by_track and channels[track] == 1
        lines.append((line, lost, has_words))
        names.append(name := titles.get(track, "").strip()[:60] or f"track {track + 1}")
        # An accompaniment has a note at most syllables too, and many notes besides.
        fit = sum(bool(note.syllable) for note in line) ** 2 / len(notes)
        bass = programs.get(channel) in _BASS_PROGRAMS
        weight = 4 if has_words else _likeness_to_melody(name, notes, bass)
        fits.append((fit * weight * (2 if track in by_track else 1)) ** 4)
    line, lost, has_words = lines[chosen := choose_part(names, fits, request.part)]
    remarks = []
    if request.part is None and len(lines) > 1 and not has_words:
        taken = f"part {chosen + 1} of {len(lines)}, {names[chosen]!r}"
        remarks.append(f"{taken}, is taken for the melody. --part chooses another")
    if lost:
        remarks.append(f"the part has no note for {lost} of the syllables, which are not sung")
    tempos = {p: 6e7 / m.tempo for p, _, m in events if m.type == "set_tempo" and m.tempo}
    seconds = clock(tempos, request.tempo)
    notes = [note._replace(start=seconds(note.start), end=seconds(note.end)) for note in line]
    return Song(notes, seconds(events[-1][0]), remarks, names)
