"""The noise source: white noise whose level is unusually even, over time and over frequency.

An envelope that was measured on a breath already has that breath's chance ups and downs. Ordinary
noise would add as many again, which is heard as a gurgle.
"""

import functools

import numpy as np

from sonorant.api import Floats
from sonorant_nn import unpack_weights
from sonorant_waveform.weights import bundled

LENGTH = 1 << 16


@functools.cache
def _stored() -> Floats:
    return unpack_weights(bundled("breath"), {"noise": (LENGTH,)})["noise"]


def breath(seed: int, first: int, count: int) -> Floats:
    """Return `count` samples of the looped noise from `first` on. The seed shifts the loop."""
    table, start = _stored(), (seed * 12_347 + first) % LENGTH
    return np.concatenate([table[start:], *[table] * ((start + count) // LENGTH)])[:count]
