"""Which syllables and notes are sung on each time through a bar.

A verse may have a rhythm of its own in a second voice, and a chorus is written only once:

    1. Come   a  -  way,   | sing  hey
    2. Stay  ____   here,  |

The second verse holds "Stay" over two notes, and then borrows "sing hey".
"""

import collections
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from sonorant.speaking import checkpoint
from sonorant_singing.reading.part import Lyric, Written

# So many syllables that a verse lacks are a refrain, and not another verse's extra words.
_LEAST_REFRAIN = 4
_TOUCHING = 1e-4


class Visit(NamedTuple):
    """One time through the `bar` with this index, with the notes and the verse of that time."""

    bar: int
    length: float
    verse: int
    notes: Sequence[Written]


@attrs.define
class _Onset:
    """The syllables that start together in some visit, and the verse that is sung of them."""

    visit: int
    start: float
    lyrics: dict[int, Lyric]
    after_rest: bool
    verse: int = 0


def _choose_verses(onsets: Sequence[_Onset], verse: int) -> None:
    """Give the onsets this verse. Where it lacks whole bars, borrow whole words from another."""
    covered = {onset.visit for onset in onsets if verse in onset.lyrics}
    runs = [list(run) for _, run in itertools.groupby(onsets, lambda o: verse in o.lyrics)]
    for place, run in enumerate(runs):
        if verse in run[0].lyrics:
            for onset in run:
                onset.verse = verse
        if all(onset.visit in covered for onset in run):
            continue
        before = runs[place - 1][-1].lyrics[verse] if place else None
        after = runs[place + 1][0].lyrics[verse] if place + 1 < len(runs) else None
        present = {other for onset in run for other in onset.lyrics}
        lender = max((other for other in present if other < verse), default=min(present))
        held = before and before.extends and not run[0].after_rest
        held = held or (after and (after.joins or lender > verse))
        # Between two verses that have words of their own here, this one is meant to be silent.
        if (held and len(run) < _LEAST_REFRAIN) or (after and lender < verse < max(present)):
            continue
        gap = collections.deque(run)
        while gap and before and not before.leads and all(x.joins for x in gap[0].lyrics.values()):
            gap.popleft()
        while gap and after and not after.joins and all(x.leads for x in gap[-1].lyrics.values()):
            gap.pop()
        if any(onset.visit not in covered for onset in gap):
            _choose_verses(list(gap), lender)


def _take_upbeat(onsets: list[_Onset], last_visit: int) -> list[_Onset]:
    """Remove from the end of a repeated section the syllables with which later verses start."""
    for count in range(1, min(_LEAST_REFRAIN, len(onsets))):
        before, first = onsets[-count - 1], onsets[-count]
        if first.visit != last_visit or 1 in first.lyrics:
            break
        if first.after_rest and 2 in first.lyrics and first.lyrics.keys() != before.lyrics.keys():
            upbeat, onsets[-count:] = onsets[-count:], []
            return upbeat
    return []


def _verses_of(visits: Sequence[Visit]) -> list[dict[float, int]]:
    """Map each place in each visit at which a syllable is sung to the verse that it is from."""
    chosen: list[dict[float, int]] = [{} for _ in visits]
    onsets, end, section_ends = list[_Onset](), -1.0, set[int]()
    for number, visit in enumerate(visits):
        for start, group in itertools.groupby(visit.notes, lambda note: note.start):
            notes = list(group)
            if lyrics := {verse: x for note in notes for verse, x in note.lyrics.items()}:
                onsets.append(_Onset(number, start, lyrics, start > end + _TOUCHING))
            end = max(end, *(note.end for note in notes))
        end -= visit.length
        following = visits[number + 1] if number + 1 < len(visits) else None
        if goes_back := following and following.bar <= visit.bar:
            section_ends.add(visit.bar)
        upbeat = _take_upbeat(onsets, number) if visit.bar in section_ends else []
        if following and goes_back:
            chosen[number] |= {onset.start: following.verse for onset in upbeat}
        if not following or goes_back or following.verse != visit.verse:
            _choose_verses(onsets, visit.verse)
            for onset in onsets:
                chosen[onset.visit][onset.start] = onset.verse
            onsets = []
    return chosen


def _syllables(
    notes: Sequence[Written], verses: dict[float, int], staff: str
) -> dict[float, tuple[Written, Lyric]]:
    """Choose the note that sings at each place with a syllable.

    The voice with the most syllables leads. Another adds its own, as another rhythm does. If it
    sings against the first, or is on another staff, it is a second singer, and only fills rests.
    """
    voices: dict[tuple[str, str], list[tuple[Written, Lyric]]] = {}
    for note in notes:
        if lyric := note.lyrics.get(verses.get(note.start, 0)):
            voices.setdefault(note.voice, []).append((note, lyric))

    def rank(voice: tuple[str, str]) -> tuple[bool, int, tuple[str, str]]:
        return voice[0] != staff, -sum(not note.small for note, _ in voices[voice]), voice

    found: dict[float, tuple[Written, Lyric]] = {}
    # A staff has four voices, so more are no one singer's.
    for voice in sorted(voices, key=rank)[:8]:
        rows = voices[voice]
        clashes = [found[n.start][1].text != x.text for n, x in rows if n.start in found]
        if found and (any(clashes) or voice[0] != staff):
            first, end = min(found), max(note.end for note, _ in found.values())
            rows = [(n, x) for n, x in rows if not first < n.end - _TOUCHING or n.start >= end]
        elif clashes:
            texts = {lyric.text for _, lyric in found.values()}
            rows = [(note, lyric) for note, lyric in rows if lyric.text not in texts]
        found = {note.start: (note, lyric) for note, lyric in reversed(rows)} | found
    return found


def sung_line(visits: Sequence[Visit], staff: str) -> Iterator[tuple[int, Written, Lyric | None]]:
    """Yield each note that is sung, with its visit's place and its syllable if it has one.

    A melisma stays in the voice of its syllable. `staff` is the one that has the tune.
    """
    last: Written | None = None
    verses, end = _verses_of(visits), -1.0
    for number, visit in enumerate(visits):
        checkpoint()
        syllables = _syllables(visit.notes, verses[number], staff)
        voices = {note.voice for note in visit.notes if not note.small}
        on_staff = [voice for voice in voices if voice[0] == staff]
        main = syllables[min(syllables)][0].voice if syllables else min(on_staff, default=None)
        # A voice that has lost its words on another staff is the accompaniment again.
        stays = last and last.voice in voices and (last.voice[0] == staff or last.voice == main)
        voice = last.voice if last and stays else main
        for note in visit.notes:
            chosen, lyric = syllables.get(note.start, (note, None))
            if chosen is not note:
                continue
            if not lyric:
                rested = note.start > end + _TOUCHING
                free = note.start > end - _TOUCHING
                ours = note.voice == voice or (note.voice == main and not rested)
                # After a rest, a note with only other verses' words is their upbeat.
                theirs = (rested and note.lyrics) or (note.small and not (last and last.small))
                if not (free and ours) or theirs or (note.small and rested):
                    continue
            last, voice, end = note, note.voice, note.end
            yield number, note, lyric
        end -= visit.length
