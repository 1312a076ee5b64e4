"""The notes of one MusicXML part as they are written, with their lyrics and their loudness."""

import bisect
import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

import attrs

from sonorant.api import SonorantError
from sonorant_singing.reading.bars import Bar, Cursor, naming_bad_numbers, passes_of

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_USUAL_PITCH = 60.0
_DECIBELS = {"ppp": -13, "pp": -10, "p": -6, "mp": -3, "mf": 0, "f": 3, "ff": 5, "fff": 6}
_DECIBELS |= {"pppp": -15, "ffff": 6}
_HAIRPIN_DECIBELS = {"crescendo": 4, "diminuendo": -4}
_LONGEST_GRACE = 0.5
# Such as "2. ", "(3) " and "1 & 2. ". With no space or word after it, a number is a lyric.
_VERSE_LABEL = re.compile(r"\A\W{0,3}\d{1,2}([.,&+\s-]{1,4}\d{1,2}){0,9}[.)](?=\s|\W{0,3}[^\W\d])")
# Ties between elided words, the last three of which are in SMuFL's fonts, and lines of melismas.
_GAPS = re.compile("[‿\ue550-\ue552_]")
_HYPHENS = ("-", "\u2010", "\u2011", "\xad")


class Lyric(NamedTuple):
    """A syllable. It `joins` the one before, `leads` to one after, and `extends` over more notes.

    `passes` are the only times through on which it is sung, if the score names any.
    """

    text: str
    joins: bool
    leads: bool
    extends: bool
    passes: frozenset[int]


@attrs.define
class Written:
    """A note in its bar, in quarter notes. `voice` is its staff and its voice there.

    `lyrics` has each verse's syllable. A `small` note is another rhythm for some verse.
    """

    start: float
    end: float
    pitch: float
    voice: tuple[str, str]
    lyrics: dict[int, Lyric]
    tied: bool = False
    small: bool = False
    passes: frozenset[int] = frozenset()
    level: float = 0.0


def _lyrics(note: Element) -> dict[int, Lyric]:
    found: dict[int, Lyric] = {}
    for position, lyric in enumerate(note.iterfind("lyric"), 1):
        # Sibelius numbers its lines "part1verse2".
        label = lyric.get("number") or lyric.get("name")
        number = re.search(r"\d{1,2}$", label[-20:]) if label else None
        verse = (int(number[0]) or 1) if number else 1 if label else min(position, 99)
        # Texts with no elision between them are one syllable in several fonts.
        pieces = (e for e in lyric if e.tag in ("text", "elision"))
        text = "".join(e.text or "" if e.tag == "text" else " " for e in pieces)
        extends = "_" in text or any(e.get("type") != "stop" for e in lyric.iterfind("extend"))
        text = " ".join(_GAPS.sub(" ", _VERSE_LABEL.sub("", text)).split())
        if any(map(str.isalnum, text)) and not (verse > 1 and text == f"{verse}."):
            kinds = [kind.text for kind in lyric.iterfind("syllabic")] or [""]
            joins = kinds[0] in ("middle", "end") or text.startswith(_HYPHENS)
            leads = kinds[-1] in ("begin", "middle") or text.endswith(_HYPHENS)
            text, passes = text.strip(" " + "".join(_HYPHENS)), passes_of(lyric.get("time-only"))
            found.setdefault(verse, Lyric(text, joins, leads, extends, passes))
    return found


def _pitch(pitch: Element, bar: Bar) -> float:
    if (step := pitch.findtext("step", "").strip().upper()) not in _STEPS:
        raise SonorantError(f"bar {bar.number}: it cannot be read: {step[:9]!r} is not a note")
    octave, alter = int(pitch.findtext("octave", "")), float(pitch.findtext("alter") or 0)
    if not (abs(octave) < 100 and abs(alter) < 100):
        raise ValueError("a pitch is out of all range")
    return 12 * (octave + 1) + _STEPS[step] + alter


def _semitones(transpose: Element) -> float:
    octaves = float(transpose.findtext("octave-change") or 0)
    if not abs(shift := float(transpose.findtext("chromatic") or 0) + 12 * octaves) < 1000:
        raise ValueError("a transposition is out of all range")
    return shift


class _Dynamics:
    """Collects marks and hairpins, at places in quarter notes from the start of the score."""

    def __init__(self) -> None:
        self.marks: dict[float, float] = {}
        self.hairpins: list[tuple[float, float, float]] = []
        self.begun: dict[str, tuple[float, float]] = {}

    def read(self, element: Element, place: float) -> None:
        for mark in (mark for dynamics in element.iter("dynamics") for mark in dynamics):
            if mark.tag in _DECIBELS:
                self.marks[place] = _DECIBELS[mark.tag]
        for wedge in element.iter("wedge"):
            number, kind = wedge.get("number", "1"), wedge.get("type", "")
            if kind in _HAIRPIN_DECIBELS:
                self.begun[number] = place, _HAIRPIN_DECIBELS[kind]
            elif kind == "stop" and number in self.begun:
                start, change = self.begun.pop(number)
                self.hairpins.append((start, place, change))

    def levels(self, places: Sequence[float]) -> dict[float, float]:
        """Map notes' sorted places to dB. A hairpin moves evenly over its notes, and then stays."""
        bends = [0.0] * (len(places) + 1)
        for start, end, change in self.hairpins:
            first, last = bisect.bisect_left(places, start), bisect.bisect_left(places, end) - 1
            if first < last:
                bends[first + 1] += (slope := change / (places[last] - places[first]))
                bends[last + 1] -= slope
        marks = {bisect.bisect_left(places, at): mark for at, mark in sorted(self.marks.items())}
        levels, level, slope = {}, 0.0, 0.0
        for index, place in enumerate(places):
            slope += bends[index]
            moved = level + slope * (place - places[index - 1])
            levels[place] = level = min(max(marks.get(index, moved), -15), 6)
        return levels


def _after_graces(note: Written, graces: Sequence[Written], sounds: bool) -> list[Written]:
    """Give the grace notes that have syllables the first part of the note or rest that follows."""
    if sounds and len(graces) == 1 and not graces[0].lyrics.keys() & note.lyrics.keys():
        note.lyrics |= graces[0].lyrics
        return []
    length = min((note.end - note.start) / (len(graces) + 1), _LONGEST_GRACE)
    for grace in graces:
        grace.start, grace.end, note.start = note.start, note.start + length, note.start + length
    return list(graces)


def read_part(
    part: Element, bars: Sequence[Bar], cues_are_small: bool, unsung: list[int]
) -> list[list[Written]]:
    """List the notes of each bar in order of time, at sounding pitch. A chord is its top note.

    The index of each bar with a syllable that has no note to sing is added to `unsung`.
    """
    written: list[list[Written]] = [[] for _ in bars]
    cursor, dynamics, origins = Cursor(), _Dynamics(), [0.0]
    shifts: dict[str, float] = {}
    graces: dict[tuple[str, str], list[Written]] = {}
    pitch, index = _USUAL_PITCH, 0
    for index, measure in enumerate(part.iterfind("measure")):
        bar, notes, chord = bars[index], written[index], None
        with naming_bad_numbers(bar):
            for element, start, end in cursor.walk(measure):
                dynamics.read(element, round(origins[-1] + start, 5))
                for transpose in element.iterfind("transpose"):
                    staff = transpose.get("number", "")
                    shifts = (shifts if staff else {}) | {staff[:2]: _semitones(transpose)}
                if element.tag != "note":
                    continue
                voice = element.findtext("staff", "1").strip(), element.findtext("voice", "1")
                lyrics, small = _lyrics(element), element.find("cue") is not None
                if (found := element.find("pitch")) is not None:
                    pitch = _pitch(found, bar) + shifts.get(voice[0], shifts.get("", 0))
                # A spoken syllable keeps the pitch before it. With none, it is a clap or the like.
                sounds = found is not None or bool(lyrics and element.find("rest") is None)
                sounds &= cues_are_small or not small
                unsung += [index] * bool(lyrics and not sounds)
                ties = (*element.iterfind("tie"), *element.iterfind("notations/tied"))
                tied = any(tie.get("type") in ("stop", "continue") for tie in ties)
                passes = passes_of(element.get("time-only"))
                note = Written(start, end, pitch, voice, lyrics, tied, small, passes)
                if chord and element.find("chord") is not None:
                    if sounds and (not small, pitch) > (not chord.small, chord.pitch):
                        chord.pitch, chord.tied, chord.small = pitch, tied, small
                    chord.lyrics = lyrics | chord.lyrics if sounds else chord.lyrics
                    continue
                chord = note if sounds else None
                if end > start:
                    notes += _after_graces(note, graces.pop(voice, []), sounds) + [note] * sounds
                elif sounds and lyrics:
                    graces.setdefault(voice, []).append(note)
        notes.sort(key=lambda note: note.start)
        origins.append(origins[-1] + bar.length)
    unsung += [index] * bool(graces)
    pairs = zip(origins, written, strict=False)
    placed = [(round(origin + note.start, 5), note) for origin, notes in pairs for note in notes]
    levels = dynamics.levels(sorted({place for place, _ in placed}))
    for place, note in placed:
        note.level = levels[place]
    return written
