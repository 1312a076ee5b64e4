"""Finding the stretches of a book that a window may be a reading of."""

import math
from typing import NamedTuple

from sonorant.api import Array
from sonorant_split.listening import UNITS_A_NAT
from sonorant_split.script import Script
from sonorant_split.search import best_match

GAP = round(1.5 * UNITS_A_NAT)
_FEWEST_SOUNDS = 12
_NEAR_SOUNDS = 3000
_MARGIN_WORDS = 25
# Another text in the same language reaches a strength of about 2, by its common phrases.
_LIKELY, _SURE = 1.8, 4.0


class Match(NamedTuple):
    """A likeness of the heard sounds `first` to `stop` and the book's phones `start` to `end`.

    `strength` is the score over the log of the number of places tried, with which chance grows.
    """

    first: int
    stop: int
    start: int
    end: int
    strength: float

    @property
    def sure(self) -> bool:
        return self.strength >= _SURE


def _match(profile: Array, first: int, stop: int, text: Array, low: int, high: int) -> Match | None:
    """Find the best match of some heard sounds in a range of the text, if it beats chance."""
    heard, low = profile[first:stop], max(low, 0)
    if not len(part := text[low:high]):
        return None
    score, phone, sound = best_match(heard, part, GAP)
    places = len(heard) * max(len(part), _NEAR_SOUNDS)
    if (strength := score / UNITS_A_NAT / math.log(places)) < _LIKELY:
        return None
    # The same search backwards from its end finds where it starts.
    back = part[phone::-1][: 2 * sound + 2].copy()
    _, phones, sounds = best_match(heard[sound::-1], back, GAP)
    stop, end = first + sound + 1, low + phone + 1
    return Match(stop - 1 - sounds, stop, end - 1 - phones, end, strength)


def matches(profile: Array, text: Array, near: int | None) -> list[Match]:
    """Find the best match, then the best of the sounds on each side of it, and so on.

    Each is sought around the last one, or the place `near`, before the whole text is searched.
    """
    found, pending = [], [(0, len(profile), near)]
    while pending:
        first, stop, near = pending.pop()
        if stop - first < _FEWEST_SOUNDS:
            continue
        ranges = [] if near is None else [(near - _NEAR_SOUNDS, near + _NEAR_SOUNDS)]
        tries = (_match(profile, first, stop, text, *r) for r in (*ranges, (0, len(text))))
        match = next(tries)
        if not (match and match.sure):
            match = next(tries, None) or match
        if match:
            found.append(match)
            pending += [(first, match.first, match.start), (match.stop, stop, match.end)]
    return found


def stretches(script: Script, found: list[Match], expected: int | None) -> list[range]:
    """Return the words of these matches and around the `expected` one, with a margin, in order."""
    spans = [(script.word_at(match.start), script.word_at(match.end)) for match in found]
    spans += [] if expected is None else [(expected, expected)]
    merged: list[range] = []
    for first, last in sorted(spans):
        start, stop = max(first - _MARGIN_WORDS, 0), min(last + _MARGIN_WORDS, len(script.book))
        if merged and start <= merged[-1].stop:
            start, stop = merged[-1].start, max(stop, merged.pop().stop)
        merged.append(range(start, stop))
    return merged
