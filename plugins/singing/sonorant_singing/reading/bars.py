"""What all the parts of a score share: the bars' lengths, the tempos, and the order of the bars.

Any part may carry these, and they are quick to find. So only the sung part is read in full.
"""

import contextlib
import math
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

import attrs

from sonorant.api import SonorantError

MAX_BARS = 20_000
"""As they are sung, with the repeats."""

_QUARTERS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25}
_SIGNS = ("segno", "coda", "tocoda", "dacapo", "dalsegno", "fine")


@attrs.define
class Bar:
    """A bar's timing and repeat signs. `length` and the keys of `tempos` are in quarter notes.

    `times` is how often the section that it closes is sung, and 0 if it closes none. `endings` are
    the passes that take it, or empty for all.
    """

    number: str
    length: float = 0.0
    tempos: dict[float, float] = attrs.field(factory=dict)
    opens: bool = False
    times: int = 0
    endings: frozenset[int] = frozenset()
    signs: set[str] = attrs.field(factory=set)


def _number(text: str | None) -> float:
    if not 0 <= (value := float(text or 0)) < math.inf:
        raise ValueError(f"{text} is no length")
    return value


def _tempo(element: Element) -> float:
    """Read quarter notes a minute from a `direction` or a `sound`, or 0 if it gives none."""
    with contextlib.suppress(ValueError):
        for sound in element.iter("sound"):
            if "tempo" in sound.attrib:
                return _number(sound.get("tempo"))
    for mark in element.iter("metronome"):
        if count := re.search(r"\d{1,4}(\.\d+)?", mark.findtext("per-minute", "")):
            dots = len(mark.findall("beat-unit-dot"))
            unit = _QUARTERS.get(mark.findtext("beat-unit", ""), 1)
            return float(count[0]) * unit * (2 - 0.5**dots)
    return 0.0


def _read_times(measure: Element, bar: Bar, divisions: float) -> float:
    """Fill in the bar's length and tempos. Gives the divisions of a quarter note after it."""
    place = 0.0
    for element in measure:
        if element.tag == "attributes":
            divisions = _number(element.findtext("divisions")) or divisions
        elif element.tag in ("note", "forward", "backup") and element.find("chord") is None:
            length = _number(element.findtext("duration")) / divisions
            place = max(place + (-length if element.tag == "backup" else length), 0)
            bar.length = max(bar.length, place)
        elif element.tag in ("direction", "sound"):
            if tempo := _tempo(element):
                bar.tempos.setdefault(round(place, 6), tempo)
            bar.signs |= {sign for tag in element.iter("sound") for sign in _SIGNS if tag.get(sign)}
    return divisions


def _read_repeats(measure: Element, bar: Bar, endings: frozenset[int]) -> frozenset[int]:
    """Fill in the bar's repeat signs. Gives the endings that are still open after it."""
    for ending in measure.iterfind("barline/ending[@type='start']"):
        endings = frozenset(map(int, re.findall(r"\d{1,3}", ending.get("number", ""))))
    bar.endings |= endings
    for repeat in measure.iterfind("barline/repeat"):
        if repeat.get("direction") == "forward":
            bar.opens = True
        else:
            bar.times = max(int(repeat.get("times") or 2), max(endings, default=0) + 1)
    closed = any(mark.get("type") != "start" for mark in measure.iterfind("barline/ending"))
    return frozenset() if closed or bar.times else endings


def read_bars(root: Element) -> list[Bar]:
    bars: list[Bar] = []
    for part in root.iterfind("part"):
        divisions, endings = 1.0, frozenset[int]()
        for index, measure in enumerate(part.iterfind("measure")):
            if index == len(bars):
                bars.append(Bar(measure.get("number", str(index + 1))[:20]))
            try:
                divisions = _read_times(measure, bars[index], divisions)
                endings = _read_repeats(measure, bars[index], endings)
            except ValueError as error:
                raise SonorantError(f"bar {bars[index].number}: a bad number: {error}") from None
    return bars


def _is_last_ending(bars: Sequence[Bar], index: int) -> bool:
    while index + 1 < len(bars) and bars[index + 1].endings == bars[index].endings:
        index += 1
    return not bars[index].times


def in_order(bars: Sequence[Bar]) -> Iterator[tuple[int, int]]:
    """Yield the index of each bar as it is sung, and which time through it that is, from 1.

    After a da capo or a dal segno, no repeat is taken, and each section takes its last ending.
    """
    index = start = 0
    turn, jumped, visits = 1, False, [0] * len(bars)

    def first_with(sign: str, after: int = 0) -> int | None:
        return next((i for i in range(after, len(bars)) if sign in bars[i].signs), None)

    for _ in range(MAX_BARS):
        if index >= len(bars):
            return
        bar = bars[index]
        left_endings = index > start and bars[index - 1].endings and not bar.endings
        if index != start and (bar.opens or left_endings):
            start, turn = index, 1
        if bar.endings and not (_is_last_ending(bars, index) if jumped else turn in bar.endings):
            index += 1
            continue
        visits[index] += 1
        yield index, max(visits[index], turn)
        index += 1
        if turn < bar.times and not jumped:
            index, turn = start, turn + 1
        elif jumped and "fine" in bar.signs:
            return
        elif jumped and "tocoda" in bar.signs:
            index = first_with("coda", index) or index
        elif not jumped and bar.signs & {"dacapo", "dalsegno"}:
            index, jumped = ("dalsegno" in bar.signs and first_with("segno")) or 0, True
        elif bar.times and not bar.endings:
            start, turn = index, 1
    raise SonorantError(f"with its repeats, it is over the limit of {MAX_BARS:,} bars")
