"""What all the parts of a score share: the bars' lengths, their tempos, and their signs.

Any part may carry these, and they are quick to find. So only the sung part is read in full.
"""

import contextlib
import math
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import attrs

from sonorant.api import SonorantError
from sonorant.speaking import checkpoint

MAX_BARS = 20_000
"""As they are sung, with the repeats."""

JUMPS_BACK = ("dalsegno", "dacapo")

_QUARTERS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25}
# How each sign starts in print. Some programs write a symbol as a letter of their music font.
_PRINTED = {
    "dalsegno": r"(d\.? ?s\b|d\.? ?s\.? ?s\b|dal segno|(d\.? ?c\.?|da capo) d?al segno)",
    "dacapo": r"(d\.? ?c\b|da capo)",
    "fine": r"fine\W*$",
    "tocoda": r"(to|al|alla) (coda|[𝄌\ue048ø])",
    "segno": r"[𝄋\ue047$%]$",
    "coda": r"([𝄌\ue048ø] ?)?coda\W*$|[𝄌\ue048ø]$",
}


class Sign(NamedTuple):
    """A jump or its target. `name` pairs the two, and `passes` is empty for the usual time."""

    name: str = ""
    passes: frozenset[int] = frozenset()


@attrs.define
class Bar:
    """A bar's timing and signs. `length` and the keys of `tempos` are in quarter notes.

    `times` is how often the section that it closes is sung, and 0 if it closes none. `ending` has
    the passes of an ending that starts here. `signs` are those for playback, `printed` those that
    are only words or symbols, and `goal` is the "fine" or "coda" that its jump names.
    """

    number: str = ""
    length: float = 0.0
    tempos: dict[float, float] = attrs.field(factory=dict)
    opens: bool = False
    times: int = 0
    after_jump: bool = False
    ending: frozenset[int] | None = None
    stops_ending: bool = False
    signs: dict[str, Sign] = attrs.field(factory=dict)
    printed: set[str] = attrs.field(factory=set)
    goal: str = ""


def passes_of(text: str | None) -> frozenset[int]:
    """Read a list of times through a section, such as "1, 2"."""
    return frozenset(map(int, re.findall(r"\d{1,3}", text or "")))


@contextlib.contextmanager
def naming_bad_numbers(bar: Bar) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise SonorantError(f"bar {bar.number}: a bad number: {error}"[:200]) from None


def _number(text: str | None) -> float:
    if not 0 <= (value := float(text or 0)) < math.inf:
        raise ValueError(f"{text} is no length")
    return value


@attrs.define
class Cursor:
    """Walks through the measures of one part, and keeps the units and the metre in force."""

    divisions: float = 1.0
    metre: float = 0.0

    def walk(self, measure: Element) -> Iterator[tuple[Element, float, float]]:
        """Yield each element with its start and its end in the bar, in quarter notes."""
        checkpoint()
        start = place = 0.0
        for element in measure:
            if element.tag == "attributes":
                self.divisions = _number(element.findtext("divisions")) or self.divisions
                if unit := sum(passes_of(element.findtext("time/beat-type"))):
                    beats = re.findall(r"\d{1,3}", element.findtext("time/beats", ""))
                    self.metre = 4 * sum(map(int, beats)) / unit
            if element.tag not in ("note", "forward", "backup"):
                yield element, round(place, 6), round(place, 6)
                continue
            length = _number(element.findtext("duration")) / self.divisions
            if element.tag == "backup":
                place = max(place - length, 0)
            elif element.find("chord") is None:
                start, place = place, place + length
            if element.tag != "backup":
                yield element, round(start, 6), round(place, 6)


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


def _read_signs(element: Element, bar: Bar) -> None:
    """Fill in the jumps and targets of a `direction`, a `sound` or a `barline`."""
    for sound in (element, *element.iterfind("sound")):
        for sign in _PRINTED:
            if (name := sound.get(sign, "no")) != "no":
                bar.signs[sign] = Sign(name, passes_of(sound.get("time-only")))
    words = "".join(words.text or "" for words in element.iter("words"))[:200]
    words = " ".join(re.sub(r"<[^<>]*>", "", words).lower().split()).lstrip("([")
    found = next((sign for sign, form in _PRINTED.items() if re.match(form, words)), None)
    symbols = {sign for sign in ("segno", "coda") if element.find(f".//{sign}") is not None}
    if words in ("to", "al") and "coda" in symbols:
        found = "tocoda"
    bar.printed |= {found} if found else symbols
    if found in JUMPS_BACK and (goal := re.search("fine|coda", words)):
        bar.goal = goal[0]


def _read_barline(barline: Element, before: Bar, after: Bar, bar: Bar) -> None:
    """Fill in the signs of a barline of `bar`, which stands between two bars."""
    _read_signs(barline, after)
    for ending in barline.iterfind("ending"):
        if ending.get("type") == "start":
            bar.ending = passes_of(ending.get("number")) or passes_of(ending.text)
        else:
            before.stops_ending = True
    for repeat in barline.iterfind("repeat"):
        if repeat.get("direction") == "forward":
            after.opens = True
        else:
            before.times = max(int(repeat.get("times") or 2), 1)
            before.after_jump = repeat.get("after-jump") == "yes"


def read_bars(root: Element) -> list[Bar]:
    """Read the bars as they are written."""
    parts = [part.findall("measure") for part in root.iterfind("part")]
    if (count := max(map(len, parts), default=0)) > MAX_BARS:
        raise SonorantError(f"it is over the limit of {MAX_BARS:,} bars")
    # The spare bar takes the signs that lie beyond either end.
    bars, metres = [Bar() for _ in range(count + 1)], [0.0] * count
    for measures in parts:
        cursor = Cursor()
        for index, measure in enumerate(measures):
            bar, following = bars[index : index + 2]
            bar.number = bar.number or measure.get("number", str(index + 1))[:20]
            with naming_bad_numbers(bar):
                for element, _, end in cursor.walk(measure):
                    bar.length = max(bar.length, end)
                    if element.tag == "barline":
                        side = element.get("location", "right" if end else "")
                        before = bars[index - 1] if side == "left" else bar
                        after = following if side == "right" and end else bar
                        _read_barline(element, before, after, bar)
                    elif element.tag in ("direction", "sound"):
                        _read_signs(element, bar)
                        if tempo := _tempo(element):
                            bar.tempos.setdefault(end, tempo)
                        if any(sound.get("forward-repeat") for sound in element.iter("sound")):
                            (following if end else bar).opens = True
            metres[index] = cursor.metre
    for bar, metre in zip(bars, metres, strict=False):
        bar.length = bar.length or metre
    return bars[:-1]
