"""Spectrograms at three resolutions, and the distances between two sounds that they give."""

import functools
from collections.abc import Callable

import attrs
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

# Seconds of window, windows over each sample, and mel bands under 8 kHz.
_RESOLUTIONS = ((0.064, 4, 80), (0.024, 4, 40), (0.008, 2, 12))
_FLOOR = 1e-9
_PHASE_HZ = 3000
_CELLS, _TEXTURE_SCALE = (6, 8), 5.0


@attrs.frozen(eq=False)
class Spectrogram:
    """Spectra `values` and their logs `levels`, `(pieces, frames, bins)`, with log mel `bands`."""

    values: Tensor
    levels: Tensor
    bands: Tensor


@attrs.frozen(eq=False)
class Sound:
    """`samples` `(pieces, samples)`, with spectrograms from the longest window to the shortest."""

    samples: Tensor
    rate: int
    spectrograms: tuple[Spectrogram, ...]


@functools.cache
def _analysis(rate: int, size: int, bands: int, device: torch.device) -> tuple[Tensor, Tensor]:
    """Make a window of unit energy, and `(bins, bands)` triangles on the mel scale."""
    hertz = np.fft.rfftfreq(size, 1 / rate)
    places = np.log1p(hertz / 700) / np.log1p(8000 / 700) * (bands + 1)
    weights = (1 - np.abs(places[:, None] - np.arange(int(places[-1]) + 1))).clip(min=0)
    weights = weights[:, weights.sum(axis=0) > 0.3]
    window = torch.hann_window(size, device=device)
    return window / window.norm(), torch.tensor(weights / weights.sum(axis=0)).float().to(device)


def analysed(samples: Tensor, rate: int) -> Sound:
    spectrograms = []
    for seconds, overlap, bands in _RESOLUTIONS:
        size = 16 * round(seconds * rate / 16)
        window, triangles = _analysis(rate, size, bands, samples.device)
        values = torch.fft.rfft(samples.unfold(1, size, size // overlap) * window)
        power = values.real.square() + values.imag.square()
        levels = ((each + _FLOOR).log() / 2 for each in (power, power @ triangles))
        spectrograms.append(Spectrogram(values, *levels))
    return Sound(samples, rate, tuple(spectrograms))


def band_distance(first: Sound, second: Sound) -> Tensor:
    """Return the mean absolute difference of the log mel bands, in nepers."""
    pairs = zip(first.spectrograms, second.spectrograms, strict=True)
    return torch.stack([(a.bands - b.bands).abs().mean() for a, b in pairs]).mean()


def phase_distance(made: Sound, target: Sound) -> Tensor:
    """Average 1 − cos(the phase difference) under 3 kHz. Loud bins count for more."""
    ours, theirs = made.spectrograms[1], target.spectrograms[1]
    low = np.s_[..., : ours.values.shape[-1] * 2 * _PHASE_HZ // made.rate]
    products = (ours.values[low] * theirs.values[low].conj()).real
    weights = (theirs.levels[low] / 2).exp()
    cosines = products * (-ours.levels[low] - theirs.levels[low]).exp()
    return 1 - (cosines * weights).sum() / weights.sum()


def _roughness(sound: Sound) -> Tensor:
    """Average the steps from frame to frame and from bin to bin, `(pieces, cells)`."""
    steps = (gram.levels.diff(dim=axis).abs() for gram in sound.spectrograms for axis in (1, 2))
    return torch.cat([functional.adaptive_avg_pool2d(step, _CELLS).flatten(1) for step in steps], 1)


def texture_distance(first: Sound, second: Sound) -> Tensor:
    """Measure the difference in roughness, which tells a clear sound from a hoarse one.

    It is scaled to about the size of the band distance.
    """
    return _TEXTURE_SCALE * (_roughness(first) - _roughness(second)).abs().mean()


def energy_distance(
    distance: Callable[[Sound, Sound], Tensor], first: Sound, second: Sound, recorded: Sound
) -> Tensor:
    """Return d(y, x) + d(y′, x) − d(y, y′), for two renderings of a recording x with other noise.

    Alone, a distance d favours speech that is too regular. With the last term it is least when y
    is distributed as x is (Gritsenko and others 2020).
    """
    return distance(first, recorded) + distance(second, recorded) - distance(first, second)
