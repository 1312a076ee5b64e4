"""The sung part of a MusicXML score, which music21 reads."""

import re
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from music21 import dynamics, stream
from music21.musicxml.xmlToM21 import MusicXMLImporter

from sonorant.api import SonorantError
from sonorant_singing.reading.bars import MAX_BARS, in_order, read_bars
from sonorant_singing.reading.request import USUAL_TEMPO, Request, choose_part, clock
from sonorant_singing.song import Note, Song, one_line

_DECIBELS = {"ppp": -13, "pp": -10, "p": -6, "mp": -3, "mf": 0, "f": 3, "ff": 5, "fff": 6}
_DECIBELS |= {"pppp": -15, "ffff": 6}
_HAIRPIN_DECIBELS = 4


class _Written(NamedTuple):
    """A note in its bar, in quarter notes. `lyrics` has each verse's syllable and if it joins."""

    start: float
    length: float
    pitch: float
    lyrics: Mapping[int, tuple[str, bool]]
    tied: bool
    level: float


def _staff(root: Element, part: Element) -> Any:
    """Return music21's stream for the part's staff with the most lyrics, at sounding pitch."""
    alone = Element(root.tag, root.attrib)
    SubElement(SubElement(alone, "part-list"), "score-part", id=part.attrib.setdefault("id", "P"))
    alone.append(part)
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            staves = MusicXMLImporter().xmlRootToScore(alone).parts
            staff = max(staves, key=lambda one: sum(bool(n.lyrics) for n in one.recurse().notes))
            if part.find("measure/attributes/transpose") is not None:
                staff.toSoundingPitch(inPlace=True)
    # On a damaged score music21 raises whatever its code meets.
    except Exception as error:
        # It names the bar in its own errors, and for any other in a warning.
        found = re.search(r"in m\. (\S+)", str(caught[-1].message)) if caught else None
        bar = getattr(error, "measureNumber", "") or (found[1] if found else "")
        raise SonorantError(f"{f'bar {bar}: ' * bool(bar)}it cannot be read: {error}") from None
    return staff


def _levels(staff: Any) -> dict[int, float]:
    """Map each note's id to its dB. A hairpin moves evenly over its notes, and its level stays."""
    flat, levels, level = staff.flatten(), {}, 0.0
    hairpins = []
    for wedge in staff.spannerBundle.getByClass(dynamics.DynamicWedge):
        if places := [flat.elementOffset(n) for n in wedge.getSpannedElements() if n in flat]:
            way = 1 if isinstance(wedge, dynamics.Crescendo) else -1
            hairpins.append((min(places), max(places), way * _HAIRPIN_DECIBELS))
    before = 0.0
    for element in flat:
        if isinstance(element, dynamics.Dynamic):
            level, before = _DECIBELS.get(element.value, level), element.offset
        elif hasattr(element, "pitches"):
            for first, last, change in hairpins:
                passed = max(min(element.offset, last) - max(before, first), 0)
                level += change * passed / (last - first or 1)
            level, before = min(max(level, -15), 6), element.offset
            levels[id(element)] = level
    return levels


def _lyrics(note: Any) -> dict[int, tuple[str, bool]]:
    found = {}
    for lyric in note.lyrics:
        pieces = lyric.components or [lyric]
        text = " ".join(filter(None, (piece.text for piece in pieces)))
        if any(character.isalnum() for character in text):
            found[lyric.number or 1] = text, pieces[0].syllabic in ("middle", "end")
    return found


def _written(measure: Any, levels: Mapping[int, float]) -> list[_Written]:
    """List the notes of the bar's voice with the most lyrics, and those of others in its rests."""
    voices = [[n for n in voice.notes if not n.isChord or n.notes] for voice in measure.voices]
    voices.sort(key=lambda notes: -sum(bool(note.lyrics) for note in notes))
    found: list[_Written] = []
    for rank, notes in enumerate([*voices, list(measure.notes)]):
        waiting: dict[int, tuple[str, bool]] = {}
        for note in (note for note in notes if note.pitches and "Harmony" not in note.classes):
            start, length = float(note.getOffsetInHierarchy(measure)), float(note.quarterLength)
            lyrics, waiting = waiting | _lyrics(note), {}
            if not length:
                # A grace note takes no time, and its syllable goes to the note that it leads to.
                waiting = lyrics
                continue
            end = start + length - 1e-6
            overlaps = (other.start < end < other.start + other.length + length for other in found)
            if rank and voices[0:1] and (any(overlaps) or not lyrics):
                continue
            top = max(note.notes, key=lambda member: member.pitch.ps) if note.isChord else note
            tied = top.tie is not None and top.tie.type in ("stop", "continue")
            level = levels.get(id(note), 0)
            found.append(_Written(start, length, top.pitch.ps, lyrics, tied, level))
    return sorted(found, key=lambda written: written.start)


def _verse_of(notes: list[_Written], wanted: int) -> int:
    """Choose a bar's verse. If it lacks the one wanted, as a chorus does, take the last before."""
    present = sorted({verse for note in notes for verse in note.lyrics})
    return max((verse for verse in present if verse <= wanted), default=min(present, default=1))


def _names(root: Element, parts: list[Element]) -> list[str]:
    listed = {o.get("id"): o.findtext("part-name") for o in root.iterfind("part-list/score-part")}
    names = (listed.get(part.get("id")) or part.get("id") or "" for part in parts)
    return [" ".join(name.split())[:60] for name in names]


def read_musicxml(root: Element, request: Request) -> Song:
    parts, bars = root.findall("part"), read_bars(root)
    if len(bars) > MAX_BARS:
        raise SonorantError(f"it is over the limit of {MAX_BARS:,} bars")
    counts = [len(part.findall("measure/note[lyric]")) for part in parts]
    staff = _staff(root, parts[choose_part(_names(root, parts), counts, request.part)])
    levels = _levels(staff)
    written = [_written(measure, levels) for measure in staff.getElementsByClass(stream.Measure)]
    verses = sorted({verse for notes in written for note in notes for verse in note.lyrics})
    if request.verse is not None and request.verse not in verses:
        listed = ", ".join(map(str, verses)) or "none"
        raise SonorantError(f"the part has no verse {request.verse}. Its verses: {listed}")

    notes: list[Note] = []
    place, tempos, sung = 0.0, dict[float, float](), set[int]()
    # The tempo in force where each bar is written, to which a repeat goes back.
    opening, tempo = [], None
    for bar in bars:
        opening.append(tempo := bar.tempos.get(0.0, tempo))
        tempo = bar.tempos[max(bar.tempos)] if bar.tempos else tempo
    first = next((bar.tempos[min(bar.tempos)] for bar in bars[:2] if bar.tempos), None)
    for index, turn in in_order(bars):
        bar, in_bar = bars[index], written[index] if index < len(written) else []
        tempos[place] = opening[index] or first or USUAL_TEMPO
        tempos |= {place + at: value for at, value in bar.tempos.items()}
        sung.add(verse := _verse_of(in_bar, request.verse or turn))
        for note in in_bar:
            start, end = place + note.start, place + min(note.start + note.length, bar.length)
            text, joins = note.lyrics.get(verse, ("", False))
            continues = notes and notes[-1].pitch == note.pitch and notes[-1].end > start - 1e-4
            if note.tied and continues and not text:
                notes[-1] = notes[-1]._replace(end=end)
            else:
                notes.append(Note(start, end, note.pitch, text, joins, note.level, bar.number))
        place += bar.length
    seconds = clock(tempos, request.tempo)
    timed = one_line(n._replace(start=seconds(n.start), end=seconds(n.end)) for n in notes)
    left = ", ".join(str(verse) for verse in verses if verse not in sung and not request.verse)
    remarks = [f"no repeat reaches verse {left} of the lyrics. --verse sings one"] * bool(left)
    return Song(timed, seconds(place), remarks)
