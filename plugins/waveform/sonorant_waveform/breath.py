"""The noise source: white noise whose level is unusually even, over time and over frequency.

An envelope that was measured on a breath already has that breath's chance ups and downs. Ordinary
noise would add as many again, which is heard as a gurgle.
"""

import functools

import numpy as np

from sonorant.api import Floats
from sonorant_nn import noise
from sonorant_waveform.weights import DATA

LENGTH = 1 << 16
SCALE = 32
"""`data/breath.npy` is `even_noise()` times this, in one byte a sample."""

_WINDOWS = (512, 64, 256, 128)
_OVERLAP = 4
_ROUNDS = 8


def even_noise() -> Floats:
    """`(LENGTH,)` with unit variance. Its end joins its start.

    Each step keeps only the phases of a short-time spectrum, as Griffin and Lim (1984) do for a
    given magnitude, and the steps take turns between window lengths.
    """
    samples = noise(0, 0, LENGTH).astype(float)
    for size in _WINDOWS * _ROUNDS:
        window = np.hanning(size + 1)[:-1]
        places = (np.arange(0, LENGTH, size // _OVERLAP)[:, None] + np.arange(size)) % LENGTH
        spectra = np.fft.rfft(samples[places] * window)
        frames = np.fft.irfft(spectra / (np.abs(spectra) + 1e-12)) * window
        samples = np.bincount(places.ravel(), frames.ravel())
    return samples / samples.std()


@functools.cache
def _stored() -> Floats:
    return np.load(DATA / "breath.npy") * np.float32(1 / SCALE)


def breath(seed: int, first: int, count: int) -> Floats:
    """`(count,)` from sample `first` on. The seed says where in the loop sample 0 lies."""
    table, start = _stored(), (seed * 12_347 + first) % LENGTH
    return np.concatenate([table[start:], *[table] * ((start + count) // LENGTH)])[:count]
