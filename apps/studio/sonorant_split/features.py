"""From samples to mel bands, and from bands to the cepstra that the phone models score."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import fft

from sonorant.api import Array, Floats

FRAME_RATE = 100
BANDS = 24
CEPSTRA = 13
DIMS = 3 * CEPSTRA

_WINDOW_SECONDS = 0.025
_LOWEST_HZ, _HIGHEST_HZ = 80, 7000
_FLOOR_DB = 40
_SPEECH_RANGE_DB = 25


def _filters(rate: int, size: int) -> Floats:
    """Make mel triangles `(bins, BANDS)`, with a rise of 6 dB an octave from 300 Hz."""
    hertz = fft.rfftfreq(size, 1 / rate)
    edges = np.linspace(np.log1p(_LOWEST_HZ / 700), np.log1p(_HIGHEST_HZ / 700), BANDS + 2)
    distances = np.abs(np.log1p(hertz / 700)[:, None] - edges[1:-1]) / (edges[1] - edges[0])
    weights = np.maximum(1 - distances, 0) * (1 + (hertz[:, None] / 300) ** 2) / size**2
    return weights[hertz <= _HIGHEST_HZ].astype(np.float32)


def band_powers(blocks: Iterable[Array], rate: int) -> Iterator[Floats]:
    """Yield mel band powers `(frames, BANDS)` for blocks of audio `(samples, channels)`.

    Frame t is centred at (t + ½) / FRAME_RATE seconds. The channels' powers are added, so that
    channels of opposite polarity do not cancel.
    """
    width = round(_WINDOW_SECONDS * rate)
    size = fft.next_fast_len(width, real=True)
    window, filters = np.hanning(width).astype(np.float32), _filters(rate, size)
    lead = (width - rate // FRAME_RATE) // 2
    pending, dropped, analysed = None, 0, 0
    for block in blocks:
        if pending is None:
            pending = np.zeros((block.shape[1], lead), np.float32)
        pending = np.concatenate([pending, block.T], axis=1)
        last_start = dropped + pending.shape[1] - width
        starts = np.arange(analysed, last_start * FRAME_RATE // rate + 1) * rate // FRAME_RATE
        if not len(starts):
            continue
        frames = np.lib.stride_tricks.sliding_window_view(pending, width, axis=1)[
            :, starts - dropped
        ]
        frames -= frames.mean(axis=2, keepdims=True)
        spectra = fft.rfft(frames * window, size)[..., : len(filters)]
        yield (spectra.real**2 + spectra.imag**2).sum(axis=0) @ filters
        pending, dropped, analysed = (
            pending[:, starts[-1] - dropped :],
            starts[-1],
            analysed + len(starts),
        )


def decibels(powers: Floats) -> Floats:
    """Return the level of each frame `(frames,)`, from band powers `(frames, BANDS)`."""
    return 10 * np.log10(powers.sum(axis=1) + 1e-14)


def speech_level(levels: Floats) -> float:
    """Return the level in dB that a tenth of the frames pass, long silence and clicks aside."""
    peak = np.sort(levels)[-min(len(levels), 20)]
    return float(np.percentile(levels[levels >= peak - 40], 90))


def _slopes(values: Floats) -> Floats:
    padded = np.pad(values, ((2, 2), (0, 0)), "edge")
    return (padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 10


def cepstra(powers: Floats) -> Floats:
    """Compute mel cepstra with their first and second differences, `(frames, DIMS)`.

    They are standardised on the frames that are loud enough to be speech, which takes out the
    gain and much of the microphone. A floor makes digital silence look like a quiet room.
    """
    levels = decibels(powers)
    loud = levels >= speech_level(levels) - _SPEECH_RANGE_DB
    usual = np.exp(np.log(powers[loud] + 1e-16).mean(axis=0))
    floor = np.maximum(usual, usual.max() * 1e-3) * 10 ** (1 - _FLOOR_DB / 10)
    static = fft.dct(np.log(powers + floor), norm="ortho")[:, :CEPSTRA]
    static = (static - static[loud].mean(axis=0)) / np.maximum(static[loud].std(axis=0), 0.3)
    slopes = _slopes(static)
    return np.hstack([static, 3 * slopes, 8 * _slopes(slopes)]).astype(np.float32)


def take_cepstra(samples: Floats, rate: int) -> Floats:
    """Return the cepstra `(frames, DIMS)` of a whole short recording `(samples,)`."""
    return cepstra(np.vstack(list(band_powers([samples.astype(np.float32)[:, None]], rate))))
