"""Changing the sample rate of speech that starts and ends in silence."""

import math

import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError

LEAST_RATE, MOST_RATE = 4000, 192_000

_PASSED = 0.94
_MARGIN = 512


def check_rate(rate: int) -> None:
    if not LEAST_RATE <= rate <= MOST_RATE:
        raise SonorantError(f"the rate must be from {LEAST_RATE} to {MOST_RATE} Hz, not {rate}")


def resample(samples: Floats, old: int, new: int, length: int) -> Floats:
    """`(length,)`, through one transform: importing SciPy's filters takes longer than speaking."""
    divisor = math.gcd(old, new)
    blocks = -(-(len(samples) + _MARGIN) * divisor // old)
    # Up to a size with small factors, for which the transform is quick.
    step = 1 << max(blocks.bit_length() - 3, 0)
    blocks = -(-blocks // step) * step
    before, after = blocks * old // divisor, blocks * new // divisor
    spectrum = np.fft.rfft(samples, before)[: min(before, after) // 2 + 1]
    fall = np.clip((np.linspace(0, 1, len(spectrum)) - _PASSED) / (1 - _PASSED), 0, 1)
    spectrum *= (1 + np.cos(np.pi * fall)) * (new / old / 2)
    return np.fft.irfft(spectrum, after)[:length].clip(-1, 1).astype(np.float32)
