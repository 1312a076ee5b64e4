"""The notes of a timed utterance, read back from its labels."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats, Ints, Layout
from sonorant_singing import melody
from sonorant_singing.singer.labels import held_hertz


def held_notes(labels: Sequence[str], durations: Ints) -> list[tuple[int, int, int, float]]:
    """List for each note the place of its vowel, that vowel's first frame and end, and log F0."""
    edges = itertools.pairwise(np.cumsum([0, *durations.sum(axis=1)]).tolist())
    rows = enumerate(zip(map(held_hertz, labels), edges, strict=True))
    return [(place, *span, math.log(hertz)) for place, (hertz, span) in rows if hertz]


def melody_of(labels: Sequence[str], durations: Ints, layout: Layout) -> Floats:
    """Return the melody `(frames,)` in log F0. Labels that name no note give zeros."""
    times, notes = np.arange(durations.sum()) * layout.seconds(1), held_notes(labels, durations)
    starts = [layout.seconds(first) for _, first, _, _ in notes]
    return melody.glides(times, starts, [note[3] for note in notes]) if notes else 0 * times
