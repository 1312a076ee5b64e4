"""The short-time spectra of a take, which the measures of its speech share."""

import functools

import attrs
import numpy as np
import soxr
from scipy import fft, ndimage

from sonorant.base.arrays import Bools, Floats

RATE = 16_000
STEP = 0.01
"""Seconds from one frame to the next. Frame t is centred on t · STEP."""

_WINDOW, _SIZE = 640, 1024
HERTZ = np.fft.rfftfreq(_SIZE, 1 / RATE)
_RUMBLE_HZ = 100
_NO_SOUND = 1e-16
# Frames. A click fills under half of them, so it cannot move their median.
_SUSTAINED = 9
_PITCH_HZ, _HARMONICS_HZ = (60, 800), 2500
_PERIODIC = 0.3


def decibels(power: Floats) -> Floats:
    """Convert mean squares to dB under full scale."""
    return 10 * np.log10(np.maximum(power, _NO_SOUND))


def sustained(levels: Floats) -> float:
    """Return the highest of some levels `(frames,)` that is held for longer than a click."""
    return float(ndimage.median_filter(levels, _SUSTAINED).max())


@attrs.frozen(eq=False, slots=False)
class Frames:
    """Power spectra `(frames, len(HERTZ))`. Each sums to its frame's mean square."""

    spectra: Floats

    @classmethod
    def of(cls, samples: Floats, rate: int) -> "Frames":
        """Analyse samples `(samples,)`, which are first resampled to `RATE`."""
        samples = (samples - samples.mean()).astype(np.float32)
        padded = np.pad(
            samples if rate == RATE else soxr.resample(samples, rate, RATE), _WINDOW // 2
        )
        frames = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[:: round(STEP * RATE)]
        window = np.hanning(_WINDOW).astype(np.float32)
        return cls(np.abs(fft.rfft(frames * window, _SIZE)) ** 2 * (2 / _SIZE / (window @ window)))

    def band(self, low: float, high: float = RATE / 2) -> Floats:
        """Return the bins `(frames, bins)` between two frequencies in Hz."""
        return self.spectra[:, slice(*np.searchsorted(HERTZ, (low, high)))]

    @functools.cached_property
    def levels(self) -> Floats:
        """Each frame's level in dB `(frames,)`, without rumble."""
        return decibels(self.band(_RUMBLE_HZ).sum(axis=1))

    @functools.cached_property
    def top(self) -> float:
        """The level of the loudest sound that is no click."""
        return sustained(self.levels)

    @functools.cached_property
    def floor(self) -> float:
        """The level of the background. Digital silence is passed over."""
        live = self.levels[self.levels > decibels(np.array(10 * _NO_SOUND))]
        return float(np.quantile(live if len(live) else self.levels, 0.05))

    def above(self, depth: float, clearance: float) -> Bools:
        """Mark the frames within `depth` dB of the top, and `clearance` dB over the background."""
        return self.levels > max(self.top - depth, min(self.floor + clearance, self.top - 3))

    @functools.cached_property
    def pitch(self) -> Floats:
        """A rough F0 in Hz `(frames,)`, by autocorrelation. It is NaN where there is no period."""
        # Magnitudes in place of powers keep one formant from passing for a period.
        magnitudes = np.sqrt(self.band(0, _HARMONICS_HZ))
        detail = magnitudes - ndimage.uniform_filter1d(magnitudes, 33, axis=1)
        lags = np.arange(RATE // _PITCH_HZ[1], RATE // _PITCH_HZ[0])
        peaks = fft.irfft(detail, _SIZE)[:, lags] * (_SIZE / 2)
        periodic = peaks.max(axis=1) > _PERIODIC * magnitudes.sum(axis=1)
        return np.where(periodic, RATE / lags[peaks.argmax(axis=1)], np.nan)
