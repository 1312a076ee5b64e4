"""F0 tracking, and the range in which to look for a speaker's F0."""

from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats
from sonorant_vocoders.libraries import library

LOWEST_HZ, HIGHEST_HZ = 45.0, 900.0


def find_range(recordings: Sequence[Floats], rate: int) -> tuple[float, float]:
    """The floor and ceiling in Hz, from the quartiles of a search over every human pitch."""
    world = library("pyworld")
    tracks = [
        world.dio(np.array(x, float), rate, LOWEST_HZ, HIGHEST_HZ, frame_period=10.0)[0]
        for x in recordings
        if len(x)
    ]
    f0 = np.concatenate([[], *tracks])
    if not f0.any():
        return LOWEST_HZ, HIGHEST_HZ
    low, high = np.percentile(f0[f0 > 0], [25, 75])
    return max(0.65 * float(low), LOWEST_HZ), min(1.7 * float(high), HIGHEST_HZ)


def track(samples: Floats, rate: int, shift: int, floor: float, ceiling: float) -> Floats:
    """F0 in Hz `(frames,)`, 0 where unvoiced."""
    world = library("pyworld")
    frames = len(samples) // shift + 1
    coarse = world.dio(samples, rate, floor, ceiling, frame_period=1000 * shift / rate)[0]
    # DIO counts frames in floating point, and may be one out.
    coarse = np.pad(coarse[:frames], (0, max(frames - len(coarse), 0)))
    return world.stonemask(samples, coarse, np.arange(frames) * shift / rate, rate)
