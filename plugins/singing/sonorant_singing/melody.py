"""Log F0 from notes: steady pitches with glides between them, and vibrato on the long ones."""

import math
from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats

CENT = math.log(2) / 1200

VIBRATO_DELAY, _VIBRATO_RISE = 0.25, 0.25
"""Seconds into a note at which vibrato starts, and that it takes to grow."""
VIBRATO_SECONDS = 0.5
"""A shorter note has none."""

_GLIDE_SECONDS = 0.09
# Most of a glide lies before the new note, in its consonant.
_EARLY_SHARE = 0.65


def glides(times: Floats, starts: Sequence[float], pitches: Sequence[float]) -> Floats:
    """Return each of `pitches` from its start on, `(times,)`, with glides of under ⅓ of a note."""
    curve, edges = np.full(len(times), pitches[0]), [*starts, math.inf]
    for i in range(1, len(pitches)):
        room = min(edges[i] - edges[i - 1], edges[i + 1] - edges[i]) / 3
        length = max(min(_GLIDE_SECONDS, room), 1e-6)
        shares = np.clip((times - edges[i]) / length + _EARLY_SHARE, 0, 1)
        curve += (pitches[i] - pitches[i - 1]) * (1 - np.cos(np.pi * shares)) / 2
    return curve


def vibrato_envelope(times: Floats, start: float, end: float) -> Floats:
    """Return the share of its full depth that a note's vibrato has, `(times,)` from 0 to 1."""
    rising = (times - start - VIBRATO_DELAY) / _VIBRATO_RISE
    return np.minimum(rising, (end - times) / _GLIDE_SECONDS).clip(0, 1)


def vibrato(times: Floats, start: float, end: float, depth: float, hertz: float) -> Floats:
    """Return one note's wave `(times,)` to add to log F0. `depth` is the swing each way."""
    if end - start < VIBRATO_SECONDS:
        return np.zeros(len(times))
    wave = np.sin(2 * np.pi * hertz * (times - start - VIBRATO_DELAY))
    return depth * vibrato_envelope(times, start, end) * wave
