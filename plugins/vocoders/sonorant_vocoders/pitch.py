"""F0 tracking, and the range in which to look for a speaker's F0.

A voiced frame that is taken for unvoiced comes back as a loud burst of noise, which is the worst
that a vocoder does. So F0 is followed through every frame, and voicing is decided afterwards.
No step needs the fundamental itself, which a telephone or a small microphone leaves out.
"""

from collections.abc import Sequence

import numpy as np

from sonorant.api import Bools, Floats, Ints
from sonorant_vocoders.creak import pulse_rates, residual
from sonorant_vocoders.periodicity import STEP, candidates, filtered, low_band, spans

LOWEST_HZ, HIGHEST_HZ = 32.0, 900.0

_PERIODS = 3
_JUMP_COST, _OCTAVE_BONUS, _SEARCH_BONUS = 3.5, 0.045, 0.005
_PULSE_BONUS, _SEARCH_PULSE_BONUS, _PULSE_WIDTH = 0.6, 2.0, 0.25
_SURELY_PERIODIC, _PERIODIC = 0.8, 0.6
_LOW_BAND_HZ, _LOW_SHARE = 1000.0, 0.3
_QUIETEST_DB, _LOUD_DB = -35, -20
_OVER_NOISE = 3.0
_SEARCH_SECONDS, _RUNG_OUT_HZ = 0.02, 140.0
_MAINS_HZ, _NOTCH_HZ = (50, 60), 1.5
# In a whisper or in noise, the few frames that seem periodic are a formant's ringing.
_LEAST_VOICED, _USUAL_RANGE = 0.15, (65.0, 300.0)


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


def _follow(
    samples: Floats, rate: int, centres: Ints, floor: float, ceiling: float, searching: bool
) -> tuple[Floats, Floats, Bools]:
    """Return each frame's F0 in Hz, its periodicity, and whether it is in a run of slow pulses.

    `searching` says that the range is not yet the speaker's, and so takes in the first formant.
    """
    logs = np.arange(np.log(floor), np.log(ceiling), STEP)
    (band, factor), spikes = low_band(samples, rate, ceiling), residual(samples, rate)
    scores, periodicity = candidates(band, rate / factor, spikes, centres // factor, logs)
    pulses = pulse_rates(spikes, centres / rate)
    if searching:
        # A formant's ringing dies away, but a voice is periodic at multiples of its period too.
        best = periodicity[:, logs < np.log(_RUNG_OUT_HZ)].max(axis=1, keepdims=True)
        periodicity, doubt = np.minimum(periodicity, best), _SURELY_PERIODIC - best
    else:
        best = periodicity.max(axis=1, keepdims=True).clip(0, 1)
        doubt = _PERIODIC - best
        # The envelopes blur an onset, so a clearly periodic waveform counts for more.
        scores += best**2 * periodicity
    # Twice the period is as periodic as the period, so a tie goes to the higher F0.
    scores += (_SEARCH_BONUS if searching else _OCTAVE_BONUS) * logs / np.log(2)
    # The less periodic a frame is, the more its pulses count. Slower ones count for the floor.
    distances = logs - np.log(np.maximum(pulses, floor))[:, None]
    bonus = _SEARCH_PULSE_BONUS if searching else _PULSE_BONUS
    weights = bonus * (pulses[:, None] > 0) * np.maximum(doubt, 0)
    scores += weights * np.exp(-0.5 * np.square(distances / _PULSE_WIDTH))
    path = best_path(scores, _JUMP_COST * np.abs(logs[:, None] - logs))
    return np.exp(logs[path]), periodicity[np.arange(len(path)), path], pulses > 0


def _power(samples: Floats, rate: int, centres: Ints, seconds: float) -> Floats:
    """Return the mean power over so many seconds round each centre."""
    from scipy.ndimage import uniform_filter1d

    power = uniform_filter1d(np.square(samples), round(seconds * rate))
    return np.abs(power[centres.clip(max=len(samples) - 1)])


def _voicing(
    samples: Floats, rate: int, centres: Ints, periodicity: Floats, pulsed: Bools
) -> Bools:
    """Spread voicing from surely periodic frames and creak, through those that are periodic or low.

    The edges of a vowel are hardly periodic, but no fricative has its power so low. A room's noise
    may have, so such a frame must also be louder than the pauses.
    """
    from scipy.ndimage import binary_propagation, median_filter

    band = filtered(samples, rate, "lowpass", _LOW_BAND_HZ)
    low, whole = (_power(x, rate, centres, 0.015) for x in (band, samples))
    slow, slow_whole = (_power(x, rate, centres, 0.04) for x in (band, samples))
    usual = np.percentile(low[low >= 1e-3 * low.max()], 70)
    least = max(usual * 10 ** (_QUIETEST_DB / 10), 1e-14)
    noise = np.percentile(slow, 5)
    clear = slow > _OVER_NOISE * noise
    # Noise lowers the periodicity by its share of the power.
    periodicity = periodicity / (1 - clear * noise / (slow + 1e-20))
    creak = pulsed & (slow > 10 * least) & (slow > _LOW_SHARE * slow_whole)
    sure = median_filter(creak | ((low > least) & (periodicity > _SURELY_PERIODIC)), 5)
    possible = (low > least) & ((periodicity > _PERIODIC) | (clear & (low > _LOW_SHARE * whole)))
    return median_filter(binary_propagation(sure, mask=possible), 3)


def _refined(samples: Floats, rate: float, centres: Ints, f0: Floats) -> Floats:
    """Correct F0 by the instantaneous frequencies of its harmonics, weighed by their amplitudes.

    With X the spectrum under a window of three periods and X′ that under the window's derivative,
    a component is at ω − Im(X′/X) (Flanagan and Golden 1966). WORLD's StoneMask does the same,
    but starts from the first two harmonics alone.
    """
    width = int(_PERIODS * rate / f0.min()) | 1
    size, speeds = 1 << width.bit_length(), 2 * np.pi * f0[:, None] / (_PERIODS * rate)
    angles = np.clip(speeds * (np.arange(width) - width // 2), -np.pi, np.pi).astype(np.float32)
    blackman = 0.42 + 0.5 * np.cos(angles) + 0.08 * np.cos(2 * angles)
    slope = -speeds * (0.5 * np.sin(angles) + 0.16 * np.sin(2 * angles))
    numbers = np.arange(1, max(_LOW_BAND_HZ / f0.min(), 2))
    hertz = f0[:, None] * numbers
    bins = np.rint(hertz * size / rate).astype(int).clip(max=size // 2)
    pieces = spans(samples, centres, width)
    plain, derived = (
        np.take_along_axis(np.fft.rfft(pieces * window, size), bins, 1)
        for window in (blackman, slope)
    )
    amplitude = np.abs(plain) + 1e-20
    heard = rate * (bins / size - (derived * plain.conj()).imag / amplitude**2 / (2 * np.pi))
    weights = amplitude * ((hertz < _LOW_BAND_HZ) | (numbers == 1))
    fine = (weights * heard).sum(axis=1) / (weights @ numbers)
    return np.clip(fine, 0.9 * f0, 1.1 * f0)


def track(samples: Floats, rate: int, shift: int, floor: float, ceiling: float) -> Floats:
    """Track F0 in Hz `(frames,)`, 0 where unvoiced."""
    centres = np.arange(len(samples) // shift + 1) * shift
    f0, periodicity, pulsed = _follow(samples, rate, centres, floor, ceiling, searching=False)
    voiced = _voicing(samples, rate, centres, periodicity, pulsed)
    if voiced.any():
        band, factor = low_band(samples, rate, ceiling)
        f0[voiced] = _refined(band, rate / factor, centres[voiced] // factor, f0[voiced])
    return np.clip(f0, floor, ceiling) * voiced


def _without_hum(samples: Floats, rate: int) -> Floats:
    """Take out the mains frequencies, and all that is under the lowest F0."""
    # Padded, so that one end does not ring into the other.
    size = rate * (len(samples) // rate + 2)
    spectrum, hertz = np.fft.rfft(samples - samples.mean(), size), np.fft.rfftfreq(size, 1 / rate)
    for mains in _MAINS_HZ:
        spectrum *= np.clip(np.abs(hertz - mains) / _NOTCH_HZ - 1, 0, 1)
    return np.fft.irfft(spectrum * np.clip(2 * hertz / LOWEST_HZ - 1, 0, 1), size)[: len(samples)]


def _loud_pitches(samples: Floats, rate: int) -> Floats:
    """Search every pitch, and return F0 in each loud frame. It is 0 where that is not a voice's."""
    samples = _without_hum(np.asarray(samples, float), rate)
    centres = np.arange(0, len(samples), round(_SEARCH_SECONDS * rate))
    f0, periodicity, pulsed = _follow(samples, rate, centres, LOWEST_HZ, HIGHEST_HZ, searching=True)
    power = _power(samples, rate, centres, 0.03)
    loud = power > np.percentile(power, 95) * 10 ** (_LOUD_DB / 10)
    return (f0 * (pulsed | (periodicity > _PERIODIC)))[loud]


def find_range(recordings: Sequence[Floats], rate: int) -> tuple[float, float]:
    """Find F0's floor and ceiling in Hz, from the percentiles of a search over every pitch.

    The search would find mains hum too, and bring the floor down to where the hum is tracked as
    the voice. So the hum is filtered out, and quiet frames do not count.
    """
    f0 = np.concatenate([[], *(_loud_pitches(x, rate) for x in recordings if len(x))])
    if np.count_nonzero(f0) <= _LEAST_VOICED * len(f0):
        return _USUAL_RANGE
    lowest, low, high, highest = np.percentile(f0[f0 > 0], [10, 25, 75, 90])
    # The outer percentiles count only for a second register, such as frequent creak.
    floor, ceiling = min(0.65 * low, 0.8 * lowest), max(1.7 * high, 1.2 * highest)
    return max(float(floor), LOWEST_HZ), min(float(ceiling), HIGHEST_HZ)
