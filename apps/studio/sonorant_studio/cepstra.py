"""Features for telling phones apart, which change little with the microphone or the level."""

import numpy as np
from scipy.fft import dct, next_fast_len, rfft

from sonorant.api import Floats
from sonorant_studio.levels import FRAME

_BANDS, _CEPSTRA = 26, 13
_LOWEST_HZ, _HIGHEST_HZ = 100, 6400
_WINDOW_SECONDS = 0.025
_FLOOR_DB = -32.5

DIMS = 3 * _CEPSTRA


def _mel(hertz: Floats | float) -> Floats:
    return np.log1p(np.asarray(hertz) / 700)


def _slope(values: Floats) -> Floats:
    """The regression over five frames, `(frames, dims)`."""
    padded = np.pad(values, ((2, 2), (0, 0)), "edge")
    return (2 * (padded[4:] - padded[:-4]) + padded[3:-1] - padded[1:-3]) / 10


def cepstra(samples: Floats, rate: int, warp: float = 1.0) -> Floats:
    """Mel-frequency cepstra and two slopes, `(frames, DIMS)`, standardised over the speech.

    `warp` multiplies the frequencies, as a vocal tract of another length would.
    """
    shift, width = round(FRAME * rate), round(_WINDOW_SECONDS * rate)
    padded = np.pad(samples - samples.mean(), ((width - shift) // 2, width))
    frames = np.lib.stride_tricks.sliding_window_view(padded, width)[::shift]
    size = next_fast_len(width, real=True)
    power = np.abs(rfft(frames[: len(samples) // shift] * np.hanning(width), size)) ** 2
    hertz = warp * np.fft.rfftfreq(size, 1 / rate)
    centres, step = np.linspace(_mel(_LOWEST_HZ), _mel(_HIGHEST_HZ), _BANDS, retstep=True)
    triangles = np.maximum(1 - np.abs(_mel(hertz)[:, None] - centres) / step, 0)
    bands = power @ (triangles * (1 + (hertz[:, None] / 500) ** 2))
    total = bands.sum(axis=1)
    speech = total >= np.percentile(total, 95) / 1000
    # A floor under each band makes a quiet room and a noisy one look alike.
    floor = bands[speech].mean() * 10 ** (_FLOOR_DB / 10) + 1e-20
    static = dct(np.log(bands + floor), norm="ortho")[:, :_CEPSTRA]
    features = np.hstack([static, slope := _slope(static), _slope(slope)])
    return (features - features[speech].mean(axis=0)) / (features[speech].std(axis=0) + 1e-6)
