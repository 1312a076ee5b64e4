"""Maximum-likelihood mel-cepstral analysis (Fukada and others, 1992; Tokuda's slides).

A frame is taken for white noise of unit power through H(z) = exp Σ c(m) z̃⁻ᵐ. With I its
periodogram, the most likely c minimises

    E = ∫ I(ω)/|H(ω)|² + log |H(ω)|² dω

which is convex. pysptk solves it by Newton's method.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonorant.api import Floats, SonorantError
from sonorant_vocoders.libraries import library

WINDOW_SECONDS = 0.025


def periodograms(samples: Floats, rate: int, shift: int, frames: int, dims: int) -> Floats:
    """I `(frames, bins)` under a Blackman window of unit power, centred on sample t · shift.

    The transform is long enough for a mel-cepstrum of `dims` numbers.
    """
    window = np.blackman(width := round(WINDOW_SECONDS * rate))
    padded = np.pad(samples, (width // 2, width + shift))
    pieces = sliding_window_view(padded, width)[::shift][:frames]
    size = 1 << (max(width, 12 * dims) - 1).bit_length()
    return np.square(np.abs(np.fft.rfft(pieces * (window / np.linalg.norm(window)), size)))


def most_likely_cepstra(power: Floats, dims: int, alpha: float) -> Floats:
    """c `(frames, dims)` for positive periodograms `(frames, bins)`."""
    # The solver's limits are absolute, so each frame is solved at a level of 1.
    levels = power.mean(axis=1, keepdims=True)
    try:
        cepstra = library("pysptk").mcep(power / levels, dims - 1, alpha, itype=4, min_det=0.0)
    except RuntimeError as error:
        raise SonorantError(f"ML mel-cepstral analysis failed: {error}") from None
    cepstra[:, :1] += np.log(levels) / 2
    return cepstra
