"""How loud a phrase is: even from vowel to vowel, and then as its dynamics and rests ask."""

import itertools
from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats, Layout
from sonorant_singing.song import LEAST_REST, Note

LEVEL = 0.06
"""The RMS of a vowel at mezzo-forte, which leaves room for fortissimo."""

_SMOOTHING_SECONDS, _EDGE_SECONDS = 0.04, 0.03
# A vowel's gain is at most this many times the phrase's, and a consonant's at most the second.
_MOST_VOWEL_GAIN, _MOST_CONSONANT_GAIN = 5.0, 1.5
_CONSONANT_LEVEL = 0.8
_FADE_SECONDS = 0.03


def _by_sample(gains: Floats, shift: int) -> Floats:
    """Interpolate a gain for each sample from a gain at the middle of each frame."""
    places = (np.arange(len(gains) * shift) + 0.5) / shift - 0.5
    return np.interp(places, np.arange(len(gains)), gains)


def _level(power: Floats, layout: Layout, seconds: float) -> Floats:
    """Measure the RMS around each frame, under a window that reaches so many seconds each way."""
    window = np.hanning(2 * max(layout.frames(seconds), 1) + 1)
    smooth = np.convolve(power, window / window.sum())[len(window) // 2 :][: len(power)]
    return np.sqrt(smooth + 1e-12)


def evened(samples: Floats, vowels: Sequence[tuple[int, int]], layout: Layout) -> Floats:
    """Bring each vowel, which is given as its first frame and its end, to `LEVEL`.

    Speech swallows its weak syllables, and a high note is much louder on a formant than off one.
    """
    power = np.square(samples.reshape(-1, layout.shift)).mean(axis=1, dtype=float)
    wanted, cores = LEVEL / _level(power, layout, _SMOOTHING_SECONDS), np.zeros(len(power), bool)
    outside = np.ones(len(power), bool)
    for first, end in vowels:
        edge = min(layout.frames(_EDGE_SECONDS), (end - first) // 3)
        cores[first + edge : end - edge], outside[first:end] = True, False
    if not cores.any():
        return samples
    usual = np.median(wanted[cores])
    gains = np.minimum(wanted, usual * _MOST_VOWEL_GAIN)
    frames = np.arange(len(power))
    between = np.interp(frames, frames[cores], gains[cores])
    gains[outside] = between[outside].clip(usual / _MOST_VOWEL_GAIN, usual * _MOST_CONSONANT_GAIN)
    # A high vowel needs a gain that would make a hiss beside it the loudest sound of the song.
    ceilings = _CONSONANT_LEVEL * LEVEL / _level(power, layout, _SMOOTHING_SECONDS / 2)
    gains[outside] = np.minimum(gains, ceilings)[outside]
    known = cores | outside
    return samples * _by_sample(np.interp(frames, frames[known], gains[known]), layout.shift)


def with_dynamics(samples: Floats, first: int, notes: Sequence[Note], layout: Layout) -> Floats:
    """Scale samples that start at the frame `first` to each note's level, and fade both ends.

    A rest inside a word is silent, but for the consonants before the next note.
    """
    times = (first + 0.5 + np.arange(len(samples) // layout.shift)) * layout.seconds(1)
    knots = [t for n in notes for t in (n.start, max(n.end - _FADE_SECONDS * 2, n.start))]
    gains = 10 ** (np.interp(times, knots, np.repeat([n.level for n in notes], 2)) / 20)
    for before, note in itertools.pairwise(notes):
        opens = note.start - (LEAST_REST if note.syllable else _FADE_SECONDS)
        if note.start - before.end >= LEAST_REST and opens > before.end + _FADE_SECONDS:
            depth = np.minimum(times - before.end, opens + _FADE_SECONDS - times) / _FADE_SECONDS
            gains *= 1 - depth.clip(0, 1)
    gains *= (np.minimum(times - times[0], times[-1] - times) / _FADE_SECONDS).clip(0, 1)
    return samples * _by_sample(gains, layout.shift)
