"""Finds creak: single glottal pulses, too slow or too uneven for an autocorrelation to see.

Linear prediction takes the vocal tract's ringing away, and leaves a spike at each pulse. The
residual of a whisper is even, and that of a plosive has only one or two spikes.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonorant.api import Floats

RESIDUAL_RATE = 8000

_ORDER, _BLOCK = 10, 80
# Prediction would raise an empty band, as under a telephone's 300 Hz, to the level of the speech.
_WHITE_SHARE = 1e-3
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.008, 0.045
_SPIKE_SECONDS = 0.002
_LEAST_SPIKE, _LEAST_OF_NEIGHBOUR = 7.0, 0.2
_LEAST_PERIODS = 3


def residual(samples: Floats, rate: int) -> Floats:
    """Filter each block by the inverse of its all-pole model (the autocorrelation method).

    The result is at `RESIDUAL_RATE`.
    """
    from scipy.signal import resample_poly

    samples = resample_poly(samples, RESIDUAL_RATE, rate)
    width, blocks = 4 * _BLOCK, -(-len(samples) // _BLOCK)
    padded = np.pad(samples, ((width - _BLOCK) // 2, width))
    frames = sliding_window_view(padded, width)[::_BLOCK][:blocks] * np.hanning(width)
    lags = np.arange(_ORDER + 1)
    products = np.column_stack([np.sum(frames[:, k:] * frames[:, : width - k], 1) for k in lags])
    products[:, 0] += _WHITE_SHARE * products[:, 0] + 1e-20
    toeplitz = products[:, np.abs(lags[1:, None] - lags[1:])]
    weights = np.linalg.solve(toeplitz, products[:, 1:, None])
    past = sliding_window_view(np.pad(samples, (_ORDER, _BLOCK)), _ORDER)[: blocks * _BLOCK, ::-1]
    return samples - (past.reshape(blocks, _BLOCK, _ORDER) @ weights).ravel()[: len(samples)]


def pulse_rates(spikes: Floats, times: Floats) -> Floats:
    """Return a residual's pulses a second at each time, or 0 outside a run of slow pulses."""
    from scipy.ndimage import binary_opening, maximum_filter1d, uniform_filter1d
    from scipy.signal import find_peaks

    power = np.abs(uniform_filter1d(np.square(spikes), round(_SPIKE_SECONDS * RESIDUAL_RATE)))
    shortest = round(_SHORTEST_SECONDS * RESIDUAL_RATE)
    usual = np.exp(uniform_filter1d(np.log(power + 1e-20), 3 * shortest))
    strongest = maximum_filter1d(power, 4 * shortest)
    least = np.maximum(_LEAST_SPIKE * usual, _LEAST_OF_NEIGHBOUR * strongest)
    pulses = find_peaks(power, height=least, distance=shortest)[0] / RESIDUAL_RATE
    if len(pulses) <= _LEAST_PERIODS:
        return np.zeros(len(times))
    periods = np.diff(pulses)
    in_run = binary_opening(periods < _LONGEST_SECONDS, np.ones(_LEAST_PERIODS))
    return np.pad(in_run / periods, 1)[np.searchsorted(pulses, times)]
