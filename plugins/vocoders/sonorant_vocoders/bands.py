"""Aperiodicity in any number of bands. D4C measures only at every 3 kHz.

The speech is read half a period early and half a period late. Where it is periodic the two copies
agree, and noise is independent in them. So with X and Y their spectra, a band's noise has the share

    a² = 1 − 2 Re Σ X Y* / Σ (|X|² + |Y|²)

of the power, summed under the band's triangle.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonorant.api import Floats

_OVERSAMPLING = 8
_WINDOW_SECONDS = 0.035
_LEAST_SHARE = 1e-6
# Lags in seconds that are tried between the copies, to make up for an error in F0.
_LAGS = np.linspace(-1.25e-4, 1.25e-4, 41)


def mel_bands(count: int, rate: int) -> list[float]:
    """Space so many bands' centres in Hz evenly in mels, between 0 and half the rate."""
    mels = np.linspace(0, np.log1p(rate / 2 / 1000), count + 2)[1:-1]
    return np.round(1000 * np.expm1(mels), 1).tolist()


def _copies(samples: Floats, f0: Floats, rate: int, shift: int) -> list[Floats]:
    """Return the samples half a period before each time, and half a period after it."""
    from scipy.signal import resample_poly

    times, voiced = np.arange(len(samples)), np.flatnonzero(f0 > 0)
    cycles = np.cumsum(np.interp(times, voiced * shift, f0[voiced])) / rate
    fine = resample_poly(samples, _OVERSAMPLING, 1, window=("kaiser", 8.0))
    places = (np.interp(cycles + half, cycles, times) for half in (-0.5, 0.5))
    return [np.interp(own * _OVERSAMPLING, np.arange(len(fine)), fine) for own in places]


def band_aperiodicity(
    samples: Floats, f0: Floats, rate: int, shift: int, centres: list[float]
) -> Floats:
    """20 log₁₀ a `(frames, bands)` for F0 in Hz `(frames,)`. It is 0 where F0 is 0."""
    decibels, voiced = np.zeros((len(f0), len(centres))), np.flatnonzero(f0 > 0)
    if not len(voiced):
        return decibels
    window = np.hanning(width := round(_WINDOW_SECONDS * rate))
    size = 1 << (width - 1).bit_length()
    padded = (np.pad(x, (width // 2, width + shift)) for x in _copies(samples, f0, rate, shift))
    early, late = (
        np.fft.rfft(sliding_window_view(x, width)[voiced * shift] * window, size) for x in padded
    )
    hertz = np.fft.rfftfreq(size, 1 / rate)
    cross, power = early * late.conj(), (np.abs(early) ** 2 + np.abs(late) ** 2) / 2 + 1e-30
    turns = np.exp(2j * np.pi * np.outer(hertz, _LAGS))
    # Amplitude weighs the bins, so that the first harmonics do not choose the lag alone.
    best = ((cross / np.sqrt(power)) @ turns).real.argmax(axis=1)
    knots = [0, *centres, rate / 2]
    triangles = np.transpose([np.interp(hertz, knots, row) for row in np.eye(len(knots))[1:-1]])
    agreement = (cross * turns.T[best]).real @ triangles / (power @ triangles + 1e-30)
    decibels[voiced] = 10 * np.log10(np.clip(1 - agreement, _LEAST_SHARE, 1))
    return decibels
