"""The sung part of a MusicXML score, with its repeats written out."""

import collections
import itertools
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import attrs

from sonorant.api import SonorantError
from sonorant_singing.reading.bars import MAX_BARS, Bar, read_bars
from sonorant_singing.reading.order import in_order
from sonorant_singing.reading.part import Written, read_part
from sonorant_singing.reading.request import USUAL_TEMPO, Request, choose_part, clock
from sonorant_singing.reading.verses import Visit, sung_line
from sonorant_singing.song import MAX_NOTES, Note, Song, one_line


def _names(root: Element, parts: list[Element]) -> list[str]:
    listed = {o.get("id"): o.findtext("part-name") for o in root.iterfind("part-list/score-part")}
    names = (listed.get(part.get("id")) or part.get("id") or "" for part in parts)
    return [" ".join(name.split())[:60] for name in names]


def _sung_staff(written: Sequence[Sequence[Written]]) -> str:
    counts = collections.Counter[str]()
    for note in itertools.chain(*written):
        counts[note.voice[0]] += bool(note.lyrics)
    staves = sorted(counts)
    if not counts.total():
        return min(staves, default="")
    return staves[choose_part(staves, [counts[staff] for staff in staves], None)]


def _on_pass(note: Written, turn: int, verse: int) -> Written:
    """Keep the lyrics of this time through. One that names the time is this verse's."""
    if not any(lyric.passes for lyric in note.lyrics.values()):
        return note
    named = [(verse, lyric) for lyric in note.lyrics.values() if turn in lyric.passes]
    free = {other: lyric for other, lyric in note.lyrics.items() if not lyric.passes}
    return attrs.evolve(note, lyrics=free | dict(named[:1]))


def _visits(
    bars: Sequence[Bar],
    order: Sequence[tuple[int, int]],
    written: Sequence[Sequence[Written]],
    wanted: int | None,
) -> list[Visit]:
    """Give each time through a bar its verse: the one wanted, or else the next of its section."""
    counts, firsts = collections.Counter(index for index, _ in order), dict[int, int]()
    for repeated, run in itertools.groupby(range(len(written)), lambda index: counts[index] > 1):
        section = list(run)
        verses = (verse for index in section for note in written[index] for verse in note.lyrics)
        firsts |= dict.fromkeys(section, min(verses, default=1) if repeated else 1)
    visits = []
    for index, turn in order:
        verse = wanted or firsts[index] + turn - 1
        notes = [note for note in written[index] if turn in (note.passes or [turn])]
        notes = notes if wanted else [_on_pass(note, turn, verse) for note in notes]
        visits.append(Visit(index, bars[index].length, verse, notes))
    return visits


def _tempos(
    bars: Sequence[Bar], visits: Sequence[Visit], places: list[float]
) -> dict[float, float]:
    """Map places in the song to tempos. A repeat goes back to the tempo written before it."""
    tempo = next((bar.tempos[min(bar.tempos)] for bar in bars[:2] if bar.tempos), USUAL_TEMPO)
    opening, tempos = [], {}
    for bar in bars:
        opening.append(tempo := bar.tempos.get(0.0, tempo))
        tempo = bar.tempos[max(bar.tempos)] if bar.tempos else tempo
    for visit, place in zip(visits, places, strict=False):
        tempos[place] = opening[visit.bar]
        tempos |= {place + at: value for at, value in bars[visit.bar].tempos.items()}
    return tempos


def read_musicxml(root: Element, request: Request) -> Song:
    parts, bars = root.findall("part"), read_bars(root)
    counts = [len(part.findall("measure/note[lyric]")) for part in parts]
    part = parts[choose_part(names := _names(root, parts), counts, request.part)]
    # A cue is silent. But MuseScore writes as cues the small notes of a verse's own rhythm.
    programs = root.iterfind("identification/encoding/software")
    cues_are_small = any("MuseScore" in (program.text or "") for program in programs)
    unsung, remarks = list[int](), list[str]()
    written = read_part(part, bars, cues_are_small, unsung)
    verses = sorted({verse for notes in written for note in notes for verse in note.lyrics})
    if request.verse is not None and request.verse not in verses:
        listed = ", ".join(map(str, verses)) or "none"
        raise SonorantError(f"the part has no verse {request.verse}. Its verses: {listed}")
    order = list(in_order(bars, remarks))
    sizes = [
        len(bar.tempos) + sum(len(n.lyrics) or 1 for n in notes)
        for bar, notes in zip(bars, written, strict=True)
    ]
    if len(order) > MAX_BARS or sum(sizes[index] for index, _ in order) > MAX_NOTES:
        limits = f"{MAX_BARS:,} bars or {MAX_NOTES:,} notes"
        raise SonorantError(f"with its repeats, it is over the limit of {limits}")
    visits = _visits(bars, order, written, request.verse)
    places = [0.0, *itertools.accumulate(visit.length for visit in visits)]
    notes: list[Note] = []
    leads, sung = False, set[int]()
    for number, note, lyric in sung_line(visits, _sung_staff(written)):
        start, end = places[number] + note.start, places[number] + note.end
        index, text, joins = visits[number].bar, "", False
        if lyric:
            # The printed hyphen comes from the syllable before. A stray "end" prints none.
            text, joins = lyric.text, leads
            leads = lyric.leads
            sung.add(id(lyric))
        continues = notes and notes[-1].pitch == note.pitch and notes[-1].end > start - 1e-4
        if note.tied and continues and not text:
            notes[-1] = notes[-1]._replace(end=end)
        else:
            notes.append(Note(start, end, note.pitch, text, joins, note.level, bars[index].number))
    heard = {v for n in itertools.chain(*written) for v, x in n.lyrics.items() if id(x) in sung}
    if not request.verse and (left := ", ".join(str(v) for v in verses if v not in heard)):
        remarks.append(f"no repeat reaches verse {left} of the lyrics. --verse sings one")
    if unsung:
        remarks.append(f"bar {bars[unsung[0]].number}: words on rests and cue notes are not sung")
    reached = {index for index, _ in order}
    if missed := [i for i, in_bar in enumerate(written) if in_bar and i not in reached]:
        remarks.append(f"its repeats and jumps never reach bar {bars[missed[0]].number}")
    seconds = clock(_tempos(bars, visits, places), request.tempo)
    timed = one_line(n._replace(start=seconds(n.start), end=seconds(n.end)) for n in notes)
    return Song(timed, seconds(places[-1]), list(dict.fromkeys(remarks)), names, verses)
