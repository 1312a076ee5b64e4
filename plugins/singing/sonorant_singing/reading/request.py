"""What a user may choose about a score, and what both kinds of file do with it."""

import bisect
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from sonorant.api import SonorantError, unknown_name_error

USUAL_TEMPO = 120.0


class Request(NamedTuple):
    """A user's choices. `tempo` is the first, in quarter notes a minute, and scales the others."""

    part: str | None = None
    verse: int | None = None
    transpose: float = 0.0
    tempo: float | None = None
    encoding: str | None = None


def choose_part(names: Sequence[str], syllables: Sequence[float], wanted: str | None) -> int:
    """Find the part with this name or number, or else the first of those with the most lyrics."""
    if wanted is None:
        if not any(syllables):
            parts = ", ".join(names) or "none"
            raise SonorantError(f"no part has lyrics. --part sings one on 'la'. Its parts: {parts}")
        # Parts that share their words differ by a few, and the first has the tune.
        return next(i for i, count in enumerate(syllables) if count >= 0.7 * max(syllables))
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise unknown_name_error("part", wanted, names)


def clock(tempos: Mapping[float, float], first: float | None) -> Callable[[float], float]:
    """Make a function from quarter notes to seconds, given the tempo that starts at each place."""
    marks = {0.0: USUAL_TEMPO, **tempos}
    places, scale = sorted(marks), first / marks[0.0] if first else 1.0
    lengths, times = [60 / (scale * marks[place]) for place in places], [0.0]
    for start, end, length in zip(places, places[1:], lengths, strict=False):
        times.append(times[-1] + (end - start) * length)

    def seconds(place: float) -> float:
        index = max(bisect.bisect(places, place) - 1, 0)
        return times[index] + (place - places[index]) * lengths[index]

    return seconds
