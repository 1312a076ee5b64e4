"""Taking the room's steady noise out of a voice, which has learnt it as part of every sound.

It is power spectral subtraction (Boll 1979) on the envelope: with the noise's envelope N, each
frame's H is multiplied by max(1 − k·|N|²/|H|², floor²)^½. A generated envelope is smooth, so this
leaves none of the warbling that subtraction leaves in a recording.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sonorant.api import Floats
from sonorant_vocoders.source_filter import Streams

if TYPE_CHECKING:
    from sonorant.training import Example

_OVERSUBTRACTION = 1.3
# The louder frames of a pause are breaths, and the echo of the speech before it.
_QUIET_SHARE = 0.6
_MOST_EXAMPLES = 200
# Pauses with less than this under the speech, in nepers, hold something else than steady noise.
_LEAST_DEPTH = 1.0


def room_noise(examples: Sequence["Example"], streams: Streams) -> Floats | None:
    """Average the mel-cepstra of the quiet frames in the pauses, `(dims,)`, if there are any."""
    some = examples[:: -(-len(examples) // _MOST_EXAMPLES)]
    cepstra = np.vstack([streams.cepstra(example.features()) for example in some])
    speech = np.concatenate([example.utterance.speech(example.durations) for example in some])
    if speech.all() or not speech.any():
        return None
    pauses = cepstra[~speech]
    noise = pauses[pauses[:, 0] <= np.quantile(pauses[:, 0], _QUIET_SHARE)].mean(axis=0)
    return noise if noise[0] < cepstra[speech, 0].mean() - _LEAST_DEPTH else None


class Subtraction:
    """Subtracts `noise` `(dims,)`, and takes no frequency down by more than `decibels`."""

    def __init__(self, noise: Floats, decibels: float) -> None:
        points = 2 * len(noise)
        angles = np.outer(np.arange(len(noise)), np.pi * (np.arange(points) + 0.5) / points)
        self._to_power = (2 * np.cos(angles)).astype(np.float32)
        self._to_cepstrum = (np.cos(angles).T / points).astype(np.float32)
        self._to_cepstrum[:, 0] /= 2
        self._noise, self._floor = noise.astype(np.float32), 10 ** (-decibels / 10)

    def __call__(self, cepstra: Floats) -> Floats:
        """Subtract the noise from mel-cepstra `(frames, dims)`."""
        shares = np.exp(np.minimum((self._noise - cepstra) @ self._to_power, 0))
        gains = np.maximum(1 - _OVERSUBTRACTION * shares, self._floor)
        return cepstra + np.log(gains) @ self._to_cepstrum
