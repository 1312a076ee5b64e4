"""Moves the pulses to where the glottis closes in the recording.

F0 alone leaves each pulse at any place in its period. Once they are on time, a short window sees
the same thing in the recording as in the vocoder's speech, so the pulse's shape can be learnt.
"""

import attrs
import numpy as np
from scipy.ndimage import gaussian_filter1d

from sonorant.api import Array, Floats
from sonorant_vocoders.source_filter import best_path
from sonorant_waveform.frames import Frames
from sonorant_waveform.shapes import Grid

_HARMONICS = 8
_TOP_HZ = 2500.0
_PLACES = 32
_JUMP_COST = 0.6
_WINDOW_FRAMES, _SMOOTHING_FRAMES = 1.3, 2.0


def _source_phases(frames: Frames, samples: Floats, grid: Grid) -> Array:
    """Measure each harmonic's phase less the envelope's, as unit vectors `(frames, harmonics)`."""
    hop, count = grid.hop, len(frames)
    cycles = np.interp(np.arange(count * hop), np.arange(count) * hop, frames.cycles)
    turn = np.exp(-2j * np.pi * (cycles % 1)).astype(np.complex64)
    # The difference keeps a strong first harmonic from leaking into the others.
    shifted, sums = np.diff(samples, prepend=0).astype(np.complex64), []
    for _ in range(_HARMONICS):
        shifted = shifted * turn
        after = shifted.reshape(count, hop).sum(axis=1)
        sums.append(gaussian_filter1d(after + np.append(0, after[:-1]), _WINDOW_FRAMES))
    hertz = np.outer(np.gradient(frames.cycles) * grid.rate / hop, np.arange(1, _HARMONICS + 1))
    bins = np.rint(hertz * grid.size / grid.rate).astype(int).clip(max=grid.size // 2)
    envelope = np.take_along_axis(frames.cepstra @ np.hsplit(grid.response_basis(), 2)[1], bins, 1)
    difference = np.pi / 2 - np.pi * hertz / grid.rate
    harmonics = np.array(sums).T * np.exp(-1j * (envelope + difference))
    return harmonics / (np.abs(harmonics) + 1e-12) * (hertz < _TOP_HZ) * frames.voiced[:, None]


def on_closures(frames: Frames, samples: Floats, grid: Grid) -> tuple[Frames, Floats]:
    """Move the frames' pulses to the closures, and turn `samples` `(frames · hop,)` right way up.

    Harmonics with the source's phases add up to a peak at each closure. The peak is followed
    through the frames by Viterbi. It points down, unless the microphone was wired the other way.
    """
    places = np.arange(_PLACES)
    delays = np.exp(-2j * np.pi * np.outer(np.arange(1, _HARMONICS + 1), places) / _PLACES)
    shapes = (_source_phases(frames, samples, grid) @ delays).real
    sign = 1 if (shapes**3).sum() <= 0 else -1
    jumps = (places[:, None] - places + _PLACES // 2) % _PLACES - _PLACES // 2
    path = best_path(-sign * shapes, _JUMP_COST * jumps**2.0)
    offsets = gaussian_filter1d(np.unwrap(path / _PLACES, period=1), _SMOOTHING_FRAMES)
    # A correction never takes away more than half a frame's advance, so the pulses keep going.
    usual = np.diff(frames.cycles)
    advances = np.append(offsets[0], np.maximum(usual + np.diff(offsets), usual / 2))
    return attrs.evolve(frames, cycles=np.cumsum(advances)), sign * samples
