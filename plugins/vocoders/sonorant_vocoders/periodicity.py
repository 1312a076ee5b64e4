"""How well each F0 explains each frame, by the autocorrelations of three signals.

With no fundamental, as on a telephone, the waveform alone is nearly as periodic at the harmonic
under the first formant as at F0. But neighbouring harmonics beat at F0, so the envelope of the low
band has it, and so has that of the prediction residual, which shows the glottal pulses.
"""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonorant.api import Floats, Ints
from sonorant_vocoders.creak import RESIDUAL_RATE

STEP = 0.02
"""The distance between candidates, in log F0."""

_PERIODS = 3
_TOP_HZ, _BEATS_FROM_HZ, _PULSES_TO_HZ = 1200.0, 250.0, 500.0
_FINE_STEPS = STEP * np.array([-1, 0, 1]) / 3
_WAVEFORM_WEIGHT, _ENVELOPE_WEIGHT = 0.6, 0.2
_VERY_LOW_HZ, _LONG_WINDOW_HZ = 55.0, 70.0
_STEADY, _MULTIPLE_COST = (0.8, 0.95), 0.3


@functools.lru_cache(maxsize=64)
def _butterworth(order: int, hertz: float, kind: str, rate: float) -> Floats:
    """Design a filter's sections, which takes longer than to filter a sentence with them."""
    from scipy.signal import butter

    return butter(order, hertz, kind, fs=rate, output="sos")


def filtered(samples: Floats, rate: float, kind: str, hertz: float, order: int = 4) -> Floats:
    """Apply a Butterworth `lowpass` or `highpass`, forwards and back so that nothing is late."""
    from scipy.signal import sosfiltfilt

    sections = _butterworth(order, hertz, kind, rate)
    return np.ascontiguousarray(sosfiltfilt(sections, samples, padlen=min(len(samples) - 1, 64)))


def low_band(samples: Floats, rate: int, ceiling: float) -> tuple[Floats, int]:
    """Return the band of the first harmonics at a lower rate, and by what factor it is lower."""
    from scipy.signal import resample_poly

    top = max(_TOP_HZ, 1.5 * ceiling)
    factor = max(int(rate / (3.3 * top)), 1)
    return resample_poly(filtered(samples, rate, "lowpass", top, 2), 1, factor), factor


def spans(samples: Floats, centres: Ints, width: int) -> Floats:
    """Cut `(centres, width)` pieces, with silence beyond the ends."""
    return sliding_window_view(np.pad(samples, (width // 2, width)), width)[centres]


def _envelopes(band: Floats, rate: float, residual: Floats) -> list[Floats]:
    """Return the envelopes of the low band and of the residual, both at the band's rate."""
    from scipy.fft import next_fast_len
    from scipy.signal import hilbert

    beats = hilbert(filtered(band, rate, "highpass", _BEATS_FROM_HZ, 2), next_fast_len(len(band)))
    pulses = filtered(np.abs(residual), RESIDUAL_RATE, "lowpass", _PULSES_TO_HZ, 1)
    places = np.arange(len(band)) * RESIDUAL_RATE / rate
    return [np.abs(beats[: len(band)]), np.interp(places, np.arange(len(pulses)), pulses)]


def _correlations(
    band: Floats, envelopes: list[Floats], rate: float, centres: Ints, logs: Floats
) -> Floats:
    """Divide autocorrelations by their window's (Boersma 1993), which suits the lowest F0."""
    from scipy.fft import rfft

    floor = np.exp(logs[0])
    width = int(_PERIODS * rate / floor) | 1
    # The transform holds the window and the longest lag, or the correlation would wrap round.
    window, size = np.hanning(width + 2)[1:-1], 1 << (width + width // _PERIODS).bit_length()
    # With no fundamental a peak is narrower than a step, so each step takes the best of three lags.
    lags = rate / np.exp(logs + _FINE_STEPS[:, None])
    # The cosine transform of a power spectrum is the autocorrelation, at any fraction of a lag.
    cosines = np.cos(2 * np.pi * np.outer(np.fft.rfftfreq(size), lags))
    cosines *= np.sum(power := np.abs(rfft(window, size)) ** 2) / (power @ cosines)
    cosines = cosines.astype(np.float32)

    def amplitudes(signal: Floats) -> Floats:
        return np.abs(rfft((spans(signal, centres, width) * window).astype(np.float32), size))

    def correlation(spectra: Floats) -> Floats:
        ratios = spectra @ cosines / (spectra.sum(axis=1, keepdims=True) + 1e-20)
        return ratios.reshape(len(centres), *lags.shape).max(axis=1)

    # Amplitude in place of power keeps one strong harmonic from outvoting the rest.
    waveform = amplitudes(band)
    scores = _WAVEFORM_WEIGHT * correlation(waveform)
    for envelope in envelopes:
        ripple = filtered(envelope, rate, "highpass", 0.8 * floor, 2)
        scores += _ENVELOPE_WEIGHT * correlation(amplitudes(ripple) ** 2)
    return np.stack([scores, correlation(waveform**2)])


def candidates(band: Floats, rate: float, residual: Floats, centres: Ints, logs: Floats) -> Floats:
    """Return each log F0's score, and the waveform's periodicity at it, `(2, centres, logs)`.

    `rate` and `centres` are those of the low band.
    """
    envelopes = _envelopes(band, rate, residual)
    if logs[0] >= np.log(_VERY_LOW_HZ) or logs[-1] <= np.log(_LONG_WINDOW_HZ):
        return _correlations(band, envelopes, rate, centres, logs)
    # In the window that the lowest pitches need, a higher voice moves too far to be periodic.
    parts = np.split(logs, [np.searchsorted(logs, np.log(_LONG_WINDOW_HZ))])
    lower, upper = (_correlations(band, envelopes, rate, centres, part) for part in parts)
    # A steady voice scores more in the longer window, at multiples of its period.
    steady = upper[1, :, : round(np.log(2) / STEP) + 1].max(axis=1, keepdims=True)
    lower[0] -= np.interp(steady, _STEADY, [0, _MULTIPLE_COST])
    return np.concatenate([lower, upper], axis=2)
