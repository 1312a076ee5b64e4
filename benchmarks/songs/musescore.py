"""The words of a MuseScore file as they are sung: a reference that shares nothing with our reader.

It reads the `.mscz` from which a score's MusicXML was exported. Each time through a bar takes the
next line of lyrics. A bar that lacks that line takes the last one before it, or else its first.
"""

import collections
import re
import zipfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

_VALUES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")

Lines = dict[int, dict[Fraction, tuple[str, bool]]]
"""For each line and each time in a bar, a syllable and whether a hyphen follows it."""


def _length(chord: Element) -> Fraction:
    if (name := chord.findtext("durationType")) not in _VALUES:
        return Fraction(chord.findtext("duration") or 0)
    dotted = 2 - Fraction(1, 2 ** int(chord.findtext("dots") or 0))
    return Fraction(4, 2 ** _VALUES.index(name)) * dotted


def _words(chord: Element) -> set[str | None]:
    return {lyric.findtext("text") for lyric in chord.iterfind("Lyrics")}


def _is_grace(chord: Element) -> bool:
    return any(re.match("grace|acciacc|appogg", child.tag) for child in chord)


def _main_note(voice: Element, grace: Element) -> Element:
    chords = voice.findall("Chord")
    return next((chord for chord in chords[chords.index(grace) :] if not _is_grace(chord)), grace)


def _lines(measure: Element) -> Lines:
    lines: Lines = collections.defaultdict(dict)
    for voice in measure.iterfind("voice"):
        time, scales, graces = Fraction(0), [Fraction(1)], 0
        for item in voice:
            if item.tag == "location":
                time += Fraction(item.findtext("fractions") or 0)
            elif item.tag == "Tuplet":
                normal, actual = (
                    int(item.findtext(n, "1")) for n in ("normalNotes", "actualNotes")
                )
                scales.append(scales[-1] * normal / actual)
            elif item.tag == "endTuplet":
                scales.pop()
            elif item.tag in ("Chord", "Rest"):
                grace = _is_grace(item)
                graces = graces + 1 if grace else 0
                # Some files repeat a note's syllable on its grace note, and print it once.
                if grace and _words(item) <= _words(_main_note(voice, item)):
                    continue
                at = time - (Fraction(1, 1000 * graces) if grace else 0)
                for lyric in item.iterfind("Lyrics") if item.tag == "Chord" else ():
                    pieces = (t for tag in lyric.iterfind("text") for t in tag.itertext())
                    text = re.sub(r"lyricsElision\w*", " ", "".join(pieces))
                    hyphen = lyric.findtext("syllabic") in ("begin", "middle")
                    if any(map(str.isalpha, text)):
                        row = text, hyphen or text.rstrip().endswith("-")
                        lines[int(lyric.findtext("no") or 0)].setdefault(at, row)
                time += 0 if grace else _length(item) * scales[-1]
    return lines


def _voltas(measures: list[Element]) -> dict[int, set[int]]:
    voltas = {}
    for index, measure in enumerate(measures):
        for spanner in measure.iterfind("voice/Spanner[Volta]"):
            passes = set(map(int, re.findall(r"\d+", spanner.findtext("Volta/endings", ""))))
            bars = int(spanner.findtext("next/location/measures") or 0)
            part = Fraction(spanner.findtext("next/location/fractions") or 0) > 0
            voltas |= dict.fromkeys(range(index, index + max(bars + part, 1)), passes)
    return voltas


def _played(measures: list[Element]) -> Iterator[tuple[int, int]]:
    """Yield each bar's index and its line, from 0, by the repeats, voltas and jumps."""
    voltas, seen = _voltas(measures), collections.Counter[int]()
    labels = [{mark.findtext("label") for mark in m.iterfind("Marker")} for m in measures]
    index, start, turn, jump, jumped = 0, 0, 1, None, set()
    while index < len(measures):
        measure, passes = measures[index], voltas.get(index)
        if index != start and not passes and index - 1 in voltas and turn > 1:
            start, turn = index, 1
        if index != start and measure.find("startRepeat") is not None:
            start, turn = index, 1
        times = int(measure.findtext("endRepeat") or 0)
        if passes:
            span = [i for i in voltas if voltas[i] is passes]
            repeats = any(measures[i].find("endRepeat") is not None for i in span)
            if repeats if jump is not None else turn not in passes:
                index += 1
                continue
            times = times and max(times, max(passes) + 1)
        seen[index] += 1
        yield index, max(seen[index], turn if passes else 1) - 1
        if jump is not None and jump.findtext("playUntil") in labels[index]:
            after = (i for i, names in enumerate(labels) if jump.findtext("continueAt") in names)
            index, jump = next(after, len(measures)), None
        elif jump is None and turn < times:
            index, turn = start, turn + 1
        elif index not in jumped and measure.find("Jump") is not None:
            jumped.add(index)
            jump = measure.find("Jump")
            target = measure.findtext("Jump/jumpTo")
            index = next((i for i, names in enumerate(labels) if target in names), 0)
        else:
            index += 1
            if times and not passes:
                start, turn = index, 1


def sung_text(path: Path) -> str:
    """Return the words of the first staff that has nearly the most lyrics."""
    with zipfile.ZipFile(path) as archive:
        root = fromstring(
            archive.read(min((n for n in archive.namelist() if ".mscx" in n), key=len))
        )
    staves = [staff.findall("Measure") for staff in root.iterfind("Score/Staff")]
    counts = [sum(len(m.findall("voice/Chord[Lyrics]")) for m in staff) for staff in staves]
    staff = next(s for s, count in zip(staves, counts, strict=True) if count >= 0.7 * max(counts))
    text = ""
    for index, wanted in _played(staves[0]):
        if lines := _lines(staff[index]):
            line = max((line for line in lines if line <= wanted), default=min(lines))
            for _, (syllable, hyphen) in sorted(lines[line].items()):
                text += syllable.strip().strip("- \xa0") + " " * (not hyphen)
    return text
