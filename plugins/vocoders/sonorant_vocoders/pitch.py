"""F0 tracking, and the range in which to look for a speaker's F0.

A voiced frame that is taken for unvoiced comes back as a loud burst of noise, which is the worst
that a vocoder does. So F0 is followed through every frame, and voicing is decided afterwards.
"""

from collections.abc import Sequence

import numpy as np

from sonorant.api import Bools, Floats, Ints
from sonorant_vocoders.libraries import library

LOWEST_HZ, HIGHEST_HZ = 45.0, 900.0

_PERIODS = 3
_STEP = 0.02
_JUMP_COST, _OCTAVE_BONUS = 4.0, 0.05
_SURELY_PERIODIC, _PERIODIC = 0.8, 0.6
_LOW_BAND_HZ, _LOW_SHARE = 1000.0, 0.3
_QUIETEST_DB, _LOUD_DB = -35, -20
_MAINS_HZ, _NOTCH_HZ = (50, 60), 1.5
# A voice with next to nothing above the hum's pitch really is that low.
_HUM_HZ, _LEAST_ABOVE = 68.0, 0.1


def _loud_pitches(samples: Floats, rate: int) -> Floats:
    """Measure F0 every 10 ms, in the voiced frames that are near the recording's loudest."""
    from scipy.ndimage import uniform_filter1d

    # Padded, so that one end does not ring into the other.
    size = rate * (len(samples) // rate + 2)
    spectrum, hertz = np.fft.rfft(np.asarray(samples, float), size), np.fft.rfftfreq(size, 1 / rate)
    for mains in _MAINS_HZ:
        spectrum *= np.clip(np.abs(hertz - mains) / _NOTCH_HZ - 1, 0, 1)
    samples = np.fft.irfft(spectrum, size)[: len(samples)]
    f0, times = library("pyworld").dio(samples, rate, LOWEST_HZ, HIGHEST_HZ, frame_period=10.0)
    power = uniform_filter1d(np.square(samples - samples.mean()), round(0.02 * rate))
    power = power[np.minimum(times * rate, len(samples) - 1).astype(int)]
    return f0[(f0 > 0) & (power >= np.percentile(power, 95) * 10 ** (_LOUD_DB / 10))]


def find_range(recordings: Sequence[Floats], rate: int) -> tuple[float, float]:
    """Find F0's floor and ceiling in Hz, from the quartiles of a search over every pitch.

    The search would find mains hum too, and bring the floor down to where the hum is tracked as
    the voice. So the hum is filtered out, and quiet frames and the lowest pitches do not count.
    """
    f0 = np.concatenate([[], *(_loud_pitches(x, rate) for x in recordings if len(x))])
    if not len(f0):
        return LOWEST_HZ, HIGHEST_HZ
    above = f0[f0 > _HUM_HZ]
    low, high = np.percentile(above if len(above) > _LEAST_ABOVE * len(f0) else f0, [25, 75])
    return max(0.65 * float(low), LOWEST_HZ), min(1.7 * float(high), HIGHEST_HZ)


def filtered(samples: Floats, rate: int, kind: str, hertz: float, order: int = 4) -> Floats:
    """Through a Butterworth `lowpass` or `highpass`, forwards and back so that nothing is late."""
    from scipy.signal import butter, sosfiltfilt

    sections = butter(order, hertz, kind, fs=rate, output="sos")
    return np.ascontiguousarray(sosfiltfilt(sections, samples, padlen=min(len(samples) - 1, 64)))


def _periodicity(samples: Floats, rate: int, centres: Ints, hertz: Floats) -> Floats:
    """Divide each frame's autocorrelation by its window's, `(frames, hertz)` (Boersma 1993)."""
    from scipy.signal import resample_poly

    top = max(1200.0, 1.5 * hertz[-1])
    factor = max(int(rate / (3.3 * top)), 1)
    slow = resample_poly(filtered(samples, rate, "lowpass", top, 2), 1, factor)
    width = int(_PERIODS * rate / factor / hertz[0]) | 1
    window, size = np.hanning(width + 2)[1:-1], 1 << (2 * width).bit_length() - 1
    spans = np.lib.stride_tricks.sliding_window_view(np.pad(slow, (width // 2, width)), width)
    # The cosine transform of a power spectrum is the autocorrelation, at any fraction of a lag.
    cosines = np.cos(2 * np.pi * np.outer(np.fft.rfftfreq(size), rate / factor / hertz))

    def correlation(frames: Floats) -> Floats:
        power = np.square(np.abs(np.fft.rfft(frames, size)))
        return power @ cosines / (power.sum(axis=-1, keepdims=True) + 1e-20)

    return correlation(spans[centres // factor] * window) / correlation(window)


def best_path(scores: Floats, costs: Floats) -> Ints:
    """Viterbi: `(frames,)` for `scores` `(frames, n)` less `costs` `(n, n)` of each move."""
    origins, totals = np.zeros(scores.shape, int), scores[0]
    rows = np.arange(len(costs))
    for frame in range(1, len(scores)):
        arrivals = totals - costs
        origins[frame] = best = arrivals.argmax(axis=1)
        totals = arrivals[rows, best] + scores[frame]
    path = [totals.argmax()]
    for came_from in origins[:0:-1]:
        path.append(came_from[path[-1]])
    return np.array(path[::-1])


def _voicing(samples: Floats, rate: int, centres: Ints, periodicity: Floats) -> Bools:
    """Voicing spreads from surely periodic frames, through those that are periodic or low.

    Creak and the edges of a vowel are hardly periodic, but no fricative has its power so low.
    """
    from scipy.ndimage import binary_propagation, median_filter, uniform_filter1d

    low, whole = (
        np.abs(uniform_filter1d(x * x, round(0.015 * rate)))[centres.clip(max=len(x) - 1)]
        for x in (filtered(samples, rate, "lowpass", _LOW_BAND_HZ), samples)
    )
    usual = np.percentile(low[low >= 1e-3 * low.max()], 70)
    loud = low > max(usual * 10 ** (_QUIETEST_DB / 10), 1e-14)
    sure = median_filter(loud & (periodicity > _SURELY_PERIODIC), 5)
    possible = loud & ((periodicity > _PERIODIC) | (low > _LOW_SHARE * whole))
    return median_filter(binary_propagation(sure, mask=possible), 3)


def track(samples: Floats, rate: int, shift: int, floor: float, ceiling: float) -> Floats:
    """Track F0 in Hz `(frames,)`, 0 where unvoiced. StoneMask refines the best path."""
    centres = np.arange(len(samples) // shift + 1) * shift
    logs = np.arange(np.log(floor), np.log(ceiling), _STEP)
    periodicity = _periodicity(samples, rate, centres, np.exp(logs))
    # Twice the period is as periodic as the period, so a tie goes to the higher F0.
    scores = periodicity + _OCTAVE_BONUS * logs / np.log(2)
    path = best_path(scores, _JUMP_COST * np.abs(logs[:, None] - logs))
    voiced = _voicing(samples, rate, centres, periodicity[np.arange(len(path)), path])
    coarse = np.exp(logs[path]) * voiced
    fine = library("pyworld").stonemask(samples, coarse, centres / rate, rate)
    return np.where(fine > 0, fine, coarse)
