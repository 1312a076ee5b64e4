"""Measures a recording's noise level, bandwidth and syllables."""

import numpy as np

from sonorant.base.arrays import Floats

_FRAME_SECONDS = 0.02
# Under the last bit of 24-bit audio: an editor's padding or a noise gate, and not a room.
_NO_SOUND = 1e-16
_RUMBLE_HZ = 80

_BAND_HZ = 250
_ABOVE_NOISE_DB = 10
_RANGE_DB = 60
_GAP_BANDS = 4
_MIRRORS_HZ = (4000, 5512.5, 8000, 11_025, 12_000)
_MIRROR_REACH_HZ = 1200
_MIRROR_LIKENESS = 0.45

_VOWEL_HZ = 250, 2500
_VOWEL_RANGE_DB = 10
_DIP_DB = 4
_STEP_SECONDS = 0.01


def _spectra(samples: Floats, size: int, step: int) -> Floats:
    """Return power spectra `(frames, size // 2 + 1)`. Each sums to its frame's mean square."""
    samples = np.pad(samples - np.mean(samples), (0, max(size - len(samples), 0)))
    frames = np.lib.stride_tricks.sliding_window_view(samples, size)[::step]
    # The side lobes of this window are too low to be taken for sound in an empty band.
    window = np.kaiser(size, 10)
    return np.abs(np.fft.rfft(frames * window)) ** 2 * (2 / (size * np.sum(window**2)))


def _decibels(power: Floats) -> Floats:
    return 10 * np.log10(np.maximum(power, _NO_SOUND))


def levels(samples: Floats, rate: int) -> tuple[float, float]:
    """Measure the levels of the noise and of the speech, in dB of mean square under full scale.

    The noise is the quietest 0.1 s, and the speech is the mean of all that is within 15 dB of its
    loud parts. Rumble under 80 Hz and digital silence are passed over.
    """
    size = round(rate * _FRAME_SECONDS * 2)
    spectra = _spectra(samples, size, size // 4)
    power = spectra[:, np.fft.rfftfreq(size, 1 / rate) >= _RUMBLE_HZ].sum(axis=1)
    width = min(7, len(power))
    stretches = np.lib.stride_tricks.sliding_window_view(power, width)
    whole = stretches[stretches.min(axis=1) > _NO_SOUND]
    noise = (whole if len(whole) else stretches).mean(axis=1).min()
    speech = power[power >= np.quantile(power, 0.98) * 10 ** (-15 / 10)].mean()
    return float(_decibels(noise)), float(_decibels(speech))


def _is_mirrored(samples: Floats, rate: int, hertz: float, top: float) -> bool:
    """Tell whether the spectrum's detail from `hertz` to `top` mirrors that below `hertz`.

    A poor resampler leaves such an image about half of the old rate. It rises and falls with the
    speech, so no level can tell it from real sound.
    """
    size = round(rate * _FRAME_SECONDS)
    reach = int(min(_MIRROR_REACH_HZ, top - hertz) * size / rate)
    if reach < 10:
        return False
    # Shifted down by `hertz`, the two sides are the positive and the negative frequencies.
    shifted = samples * np.exp(-2j * np.pi * hertz / rate * np.arange(len(samples)))
    frames = shifted[: len(shifted) // size * size].reshape(-1, size)
    spectra = _decibels(np.abs(np.fft.fft(frames * np.kaiser(size, 10))) ** 2)
    above, below = spectra[:, 3:reach], spectra[:, -3:-reach:-1]
    loud = (level := below.mean(axis=1)) >= np.quantile(level, 0.8)
    # Differences across frequency keep the detail, and drop the slope that any speech has.
    above, below = (np.diff(side[loud], axis=1) for side in (above, below))
    scale = np.linalg.norm(above) * np.linalg.norm(below)
    return bool(np.sum(above * below) > _MIRROR_LIKENESS * scale)


def bandwidth(samples: Floats, rate: int) -> float:
    """Find the frequency in Hz at which the speech stops, in steps of 250 Hz.

    A band holds speech if its loud moments are 10 dB over its quiet ones, which hiss and dither
    are not, and within 60 dB of the strongest band. The speech stops at the first 1 kHz with none,
    or where its mirror image starts. A sound that is steady in every band gives half of the rate.
    """
    size = round(rate * _FRAME_SECONDS)
    spectra = _spectra(samples, size, size // 2)
    starts = np.searchsorted(np.fft.rfftfreq(size, 1 / rate), np.arange(0, rate / 2 - 99, _BAND_HZ))
    bands = np.add.reduceat(spectra, starts, axis=1)
    bands = bands[bands[:, 1:].sum(axis=1) > _NO_SOUND]
    if len(bands) < 5:
        return rate / 2
    smooth = _decibels(np.lib.stride_tricks.sliding_window_view(bands, 5, axis=0).mean(axis=2))
    quiet, loud = np.quantile(smooth, [0.1, 0.99], axis=0)
    alive = np.flatnonzero((loud > quiet + _ABOVE_NOISE_DB) & (loud > loud.max() - _RANGE_DB))
    if not len(alive):
        return rate / 2
    last = alive[np.diff(alive, append=np.inf) > _GAP_BANDS][0]
    top = min((last + 1) * _BAND_HZ, rate / 2)
    mirrors = (hz for hz in _MIRRORS_HZ if hz < top and _is_mirrored(samples, rate, hz, top))
    return float(next(mirrors, top))


def syllables(samples: Floats, rate: int) -> tuple[int, float]:
    """Count the syllables that stand out, and the seconds of sound round them, without pauses.

    A syllable is a peak of loudness in the vowels' band, with a dip on each side. The count errs
    low: weak syllables, a noisy room's own sounds and the notes of one sung vowel are not counted.
    """
    from scipy.signal import find_peaks

    size = round(rate * 0.04)
    hertz = np.fft.rfftfreq(size, 1 / rate)
    spectra = _spectra(samples, size, round(rate * _STEP_SECONDS))
    power = spectra[:, (hertz >= _VOWEL_HZ[0]) & (hertz <= _VOWEL_HZ[1])].sum(axis=1)
    level = _decibels(np.convolve(power, np.full(5, 0.2)))
    top, halfway = level.max(), (level.max() + np.quantile(level, 0.1)) / 2
    peaks, _ = find_peaks(
        level, max(top - _VOWEL_RANGE_DB, halfway), prominence=_DIP_DB, distance=10
    )
    return len(peaks), float(np.sum(level >= max(top - 30, halfway)) * _STEP_SECONDS)
