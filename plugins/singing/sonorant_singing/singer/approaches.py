"""How a singer comes to a note, as curves in time around the start of its vowel.

    log F0(t) − melody(t) ≈ Σₙ sₙ·g_k(n)(t − tₙ)

There is a curve g for a step up and one for a step down, which the step's size s scales, and one
each for any later note and for the first of a phrase. Tied states cannot learn these well: they
stretch with the note, and the curves do not.
"""

from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats, Ints, Layout
from sonorant_singing.melody import CENT
from sonorant_singing.singer.notes import held_notes

CURVES = "approaches"
_KNOTS = np.linspace(-0.2, 0.4, 25)
SHAPE = (4, len(_KNOTS) - 2)
"""Kinds of curve, and the knots of each. A curve is straight between them, and ends at 0."""

_UP, _DOWN, _LATER, _FIRST = range(4)
# A longer gap between two vowels holds a rest, and not only consonants.
_LONGEST_JOIN = 0.25
# Errors beyond this count by their size, and not by its square (Huber).
_USUAL_ERROR = 30 * CENT
_RIDGE = 0.05


def basis(labels: Sequence[str], durations: Ints, layout: Layout) -> Floats:
    """Build the matrix `(frames, kinds · knots)` that maps the flattened curves to their sum."""
    rows, last = np.zeros((durations.sum(), *SHAPE)), None
    offsets = np.arange(-layout.frames(-_KNOTS[0]), layout.frames(_KNOTS[-1]))
    distances = np.abs(offsets[:, None] * layout.seconds(1) - _KNOTS[1:-1])
    hats = np.maximum(1 - distances / (_KNOTS[1] - _KNOTS[0]), 0)
    for _, first, end, pitch in held_notes(labels, durations):
        sizes = {_FIRST: 100 * CENT}
        if last and layout.seconds(first - last[0]) < _LONGEST_JOIN:
            sizes = {_LATER: 100 * CENT, _UP if pitch > last[1] else _DOWN: pitch - last[1]}
        inside = (first + offsets >= 0) & (first + offsets < len(rows))
        for kind, size in sizes.items():
            rows[first + offsets[inside], kind] += size * hats[inside]
        last = end, pitch
    return rows.reshape(len(rows), -1)


def sums(rows: Floats, track: Floats, curves: Floats) -> Floats:
    """Return the weighted products `(n + 1, n + 1)` of `rows` and `track`, NaN if unvoiced.

    The weights come from the errors of the `curves` so far.
    """
    both = np.column_stack([rows, track])[~np.isnan(track)]
    errors = np.abs(both[:, -1] - both[:, :-1] @ curves.ravel())
    return both.T @ (both / np.maximum(errors / _USUAL_ERROR, 1)[:, None])


def solved(total: Floats) -> Floats:
    """Solve for the curves that best fit the total of some `sums`."""
    products = total[:-1, :-1] + _RIDGE * np.eye(len(total) - 1)
    return np.linalg.solve(products, total[:-1, -1]).reshape(SHAPE)
