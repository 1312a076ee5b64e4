"""The order in which bars are sung: repeats, endings and jumps, as the MusicXML reference has them.

    |: a [1 b :| [2 c Fine ] d D.C.    is sung    a b a c d a c

A section is known by the index of its first bar. After a jump back, the sections that were sung
take only their last ending, unless their repeat is marked `after-jump`.
"""

import bisect
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from sonorant.api import SonorantError
from sonorant_singing.reading.bars import JUMPS_BACK, MAX_BARS, Bar, Sign


@attrs.define
class _Ending:
    """The bars from `first` to before `end`, which these `passes` through a `section` take."""

    first: int
    end: int
    passes: frozenset[int]
    section: int = 0


class _Repeat(NamedTuple):
    section: int
    times: int


def _endings(bars: Sequence[Bar]) -> dict[int, _Ending]:
    """Find the endings, by their first bars. A bracket may stop early, or never."""
    firsts = [index for index, bar in enumerate(bars) if bar.ending is not None]
    endings: dict[int, _Ending] = {}
    before = None
    for first, limit in zip(firsts, [*firsts[1:], len(bars)], strict=False):
        passes = bars[first].ending or frozenset()
        if before and before.end == first and passes <= before.passes and not bars[first].opens:
            passes = frozenset({max(before.passes) + 1})
        passes = passes or frozenset({1})
        end = next((i for i in range(first + 1, limit) if bars[i].opens), limit)
        stop = next((i + 1 for i in range(first, end) if bars[i].stops_ending), None)
        repeat = next((i + 1 for i in range(first, end) if bars[i].times), None)
        followed = end == limit < len(bars) and 1 not in (bars[limit].ending or ())
        if followed and repeat == limit:
            end = limit
        elif stop or followed or 1 in passes:
            end = min(stop or end, repeat or end)
        else:
            end = first + 1
        before = endings[first] = _Ending(first, end, passes)
    return endings


def _supply_repeats(bars: Sequence[Bar], endings: dict[int, _Ending]) -> None:
    """Give a score with endings but no way back the repeats that they imply, to its segno."""
    for ending in endings.values():
        if ending.end in endings:
            bars[ending.end - 1].times = 2
    if segno := next((bar for bar in bars if "segno" in bar.signs), None):
        segno.opens = True


def _repeats(bars: Sequence[Bar], endings: dict[int, _Ending]) -> dict[int, _Repeat]:
    """Pair each closing repeat sign with its section, and give each ending its section."""
    repeats: dict[int, _Repeat] = {}
    opened: list[int] = []
    # With no opening sign, a section starts where the last one finished.
    implied, ending = 0, _Ending(0, -1, frozenset())
    for index, bar in enumerate(bars):
        opened += [index] * bar.opens
        if new := endings.get(index):
            later = ending.end == index and 1 not in new.passes
            new.section = ending.section if later else opened[-1] if opened else implied
            if later and implied == index:
                implied = new.end
            ending = new
        if bar.times:
            inner = opened and opened[-1] >= ending.first and opened[-1] != ending.section
            if index < ending.end and not inner:
                times = max(bar.times, max(ending.passes) + 1)
                repeats[index] = _Repeat(ending.section, times)
                if opened[-1:] == [ending.section]:
                    opened.pop()
            else:
                repeats[index] = _Repeat(opened.pop() if opened else min(implied, index), bar.times)
        if bar.times or (index >= ending.end and bar.signs.keys() & JUMPS_BACK):
            implied = index + 1
    return repeats


def _take_printed_signs(bars: Sequence[Bar]) -> None:
    """Make signs of the words and symbols, for each kind that the score gives no playback for."""
    given = {sign for bar in bars for sign in bar.signs}
    given |= set(JUMPS_BACK if given.intersection(JUMPS_BACK) else ())
    for bar in bars:
        bar.signs |= dict.fromkeys(bar.printed - given, Sign())
    codas = [bar for bar in bars if "coda" in bar.signs]
    jumps = [bar for bar in bars if bar.signs.keys() & JUMPS_BACK]
    if jumps and len(codas) > 1 and not any("tocoda" in bar.signs for bar in bars):
        # The same symbol is printed where the singer leaves, and at the coda.
        codas[0].signs["tocoda"] = Sign()


class _Targets:
    """Finds the segno or the coda that a jump means: by its name, or else the nearest."""

    def __init__(self, bars: Sequence[Bar], sign: str) -> None:
        self.places = [index for index, bar in enumerate(bars) if sign in bar.signs]
        self.named: dict[str, list[int]] = {}
        for index in self.places:
            self.named.setdefault(bars[index].signs[sign].name, []).append(index)

    def before(self, index: int, name: str) -> int | None:
        places = self.named.get(name, self.places)
        # A segno may be printed again beside the jump, as a reminder.
        found = places[max(bisect.bisect_left(places, index) - 1, 0)] if places else None
        return found if found is not None and found <= index else None

    def after(self, index: int, name: str) -> int | None:
        places = self.named.get(name, self.places)
        at = bisect.bisect(places, index)
        return places[at] if at < len(places) else None


def in_order(bars: Sequence[Bar], remarks: list[str]) -> Iterator[tuple[int, int]]:
    """Yield the index of each bar as it is sung, and which time through it that is, from 1."""
    _take_printed_signs(bars)
    endings = _endings(bars)
    has_jump = any(bar.signs.keys() & JUMPS_BACK for bar in bars)
    if not has_jump and not any(bar.times for bar in bars):
        _supply_repeats(bars, endings)
    repeats = _repeats(bars, endings)
    segnos, codas = _Targets(bars, "segno"), _Targets(bars, "coda")
    last_pass: dict[int, int] = {}
    for one in endings.values():
        last = max(one.passes) + (one.end - 1 in repeats)
        last_pass[one.section] = max(last, last_pass.get(one.section, 0))
    again = {repeat.section for index, repeat in repeats.items() if bars[index].after_jump}
    goals = {bar.goal for bar in bars}
    passes: dict[int, int] = {}
    visits, taken = [0] * len(bars), set[tuple[int, str]]()
    index, turn, ending_end, jumped_from, goal, repeated = 0, 1, 0, -1, "", False

    def spent(section: int) -> bool:
        return section <= jumped_from and section not in again

    def due(sign: str, usually: bool) -> bool:
        if not (found := bars[index].signs.get(sign)):
            return False
        return turn in found.passes if found.passes else usually and (index, sign) not in taken

    def sought(sign: str) -> bool:
        return jumped_from >= 0 and turn > 1 and (goal == sign or not (goal or sign in goals))

    # Skipped endings count too, or a score of nothing else would take quadratic time.
    for _ in range(2 * MAX_BARS):
        if index >= len(bars):
            return
        if not repeated:
            passes.pop(index, None)
        bar, repeated = bars[index], False
        if ending := endings.get(index):
            section = ending.section
            now = last_pass[section] if spent(section) else passes.get(section, 1)
            if now not in ending.passes:
                index = ending.end
                continue
            ending_end = 0 if bar.opens and index != section else ending.end
            turn = max(turn, now)
        visits[index] += 1
        turn = max(visits[index], turn if index < ending_end else 1)
        yield index, turn
        repeat, target = repeats.get(index), None
        back = next((sign for sign in JUMPS_BACK if due(sign, True)), None)
        if due("tocoda", sought("coda") if has_jump else turn == 2):
            taken.add((index, "tocoda"))
            if (target := codas.after(index, bar.signs["tocoda"].name)) is None:
                remarks.append(f"bar {bar.number} jumps to a coda, but none follows")
            else:
                index, ending_end = target, 0
                continue
        if repeat and not spent(repeat.section) and passes.get(repeat.section, 1) < repeat.times:
            passes[repeat.section] = passes.get(repeat.section, 1) + 1
            target, repeated = repeat.section, True
        elif due("fine", sought("fine")):
            return
        elif back:
            taken.update((index, sign) for sign in JUMPS_BACK)
            target = 0 if back == "dacapo" else segnos.before(index, bar.signs[back].name)
            if target is None:
                remarks.append(f"bar {bar.number} jumps to a segno, but none comes before it")
            else:
                jumped_from, goal = max(index, jumped_from), bar.goal
                passes.clear()
        index, ending_end = (index + 1, ending_end) if target is None else (target, 0)
    raise SonorantError(f"with its repeats, it is over the limit of {MAX_BARS:,} bars")
