"""hts_engine's excitation: pulses of height √period, and Gaussian noise."""

import math

import numpy as np

from sonorant.api import Floats, kernel

_MODULE = "sonorant_hts.engine._source"
_gaussian_noise = kernel(_MODULE, "gaussian_noise", "int f4")
_excite = kernel(_MODULE, "excite", "int int f8 int f4 f4 f4")

LOG_F0_RANGE = math.log(20), math.log(20_000)
_SPARE = 512


def excitation(log_f0: Floats, low_pass: Floats, rate: int, shift: int) -> Floats:
    """Make the source `(frames · shift,)` from `log_f0` `(frames,)`, which is NaN where unvoiced.

    `low_pass` is `(frames, taps)`, and has no taps in a voice of two streams.
    """
    frames, taps = low_pass.shape
    if log_f0.shape != (frames,) or min(rate, shift) < 1:
        raise ValueError("each frame needs a log F0, a filter and at least one sample")
    periods = np.nan_to_num(rate / np.exp(np.clip(log_f0, *LOG_F0_RANGE)))
    count = shift * (frames if taps else int((periods == 0).sum()))
    noise = np.empty(count + _SPARE, np.float32)
    _gaussian_noise(count, noise)
    samples = np.zeros(frames * shift + taps, np.float32)
    filters = np.ascontiguousarray(low_pass, np.float32)
    _excite(frames, shift, periods, taps, filters, noise, samples)
    return samples[: frames * shift]
