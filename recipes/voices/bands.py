"""Filling the empty top of a narrow recording, so that it can train beside wide ones.

A mel-cepstrum spends most of its terms on the cliff where a resampled recording stops, and a
network would learn that cliff as a part of the voice.
"""

import numpy as np
import scipy.signal

from sonorant.api import Floats

_FRAMES = {"nperseg": 256, "noverlap": 192}
# Shares of the edge. Above the last, a recording shows its converter's filter.
_MEASURED_FROM, _TRUSTED = 0.72, 0.93
_DECIBELS_A_KHZ = 3.0


def filled(samples: Floats, rate: int, edge: float) -> Floats:
    """Put noise above `edge` Hz. It follows the level under the edge, and falls from there."""
    white = np.random.default_rng(len(samples)).standard_normal(len(samples))
    hertz, _, (spectra, noise) = scipy.signal.stft(np.array([samples, white]), rate, **_FRAMES)
    above = hertz - _TRUSTED * edge
    measured = (hertz > _MEASURED_FROM * edge) & (above <= 0)
    level = np.sqrt(np.mean(np.abs(spectra[measured]) ** 2, axis=0) / np.mean(np.abs(noise) ** 2))
    gains = 10 ** (-_DECIBELS_A_KHZ * above / 20_000)
    spectra[above > 0] = (noise * np.outer(gains, level))[above > 0]
    return scipy.signal.istft(spectra, rate, **_FRAMES)[1][: len(samples)]
