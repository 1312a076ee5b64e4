"""The modulation spectrum: how fast a trajectory moves (Takamichi and others, 2016)."""

import numpy as np

from sonorant.base.arrays import Floats

_BAND_HZ, _BANDS = 2.0, 25
_LEAST_SIZE = 2048
_FLOOR = 1e-20

MODULATION_HZ = _BAND_HZ * (np.arange(_BANDS) + 0.5)
"""The centres of the bands. Little above the last can be heard."""


def modulation_spectrum(track: Floats, frame_seconds: float) -> Floats:
    """Return each dimension's power in each band in dB, `(bands, dims)`, for `(frames, dims)`.

    It is a periodogram under a Hann window, so its level does not depend on the length. A band
    past half of the frame rate repeats the last that exists.
    """
    window = np.hanning(len(track) + 2)[1:-1, None]
    size = max(_LEAST_SIZE, len(track))
    spectrum = np.fft.rfft(window * (track - track.mean(axis=0)), size, axis=0)
    power = np.abs(spectrum) ** 2 / np.square(window).sum()
    edges = np.searchsorted(np.fft.rfftfreq(size, frame_seconds), _BAND_HZ * np.arange(_BANDS + 1))
    starts = np.minimum(edges[:-1], len(power) - 1)
    bands = [power[a : max(b, a + 1)].mean(axis=0) for a, b in zip(starts, edges[1:], strict=True)]
    return 10 * np.log10(np.array(bands) + _FLOOR)
