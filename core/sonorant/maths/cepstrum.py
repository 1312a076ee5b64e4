"""Mel-cepstra: log H(z) = Σ c(m) z̃⁻ᵐ, with z̃⁻¹ = (z⁻¹ − α)/(1 − αz⁻¹) (Tokuda's slides)."""

import numpy as np

from sonorant.arrays import Floats


def warp(frequencies: Floats, alpha: float) -> Floats:
    """The phase ω̃ of the all-pass z̃⁻¹ at angular frequencies ω."""
    shift = np.arctan2(alpha * np.sin(frequencies), 1 - alpha * np.cos(frequencies))
    return frequencies + 2 * shift


def log_amplitude(cepstra: Floats, alpha: float, bins: int) -> Floats:
    """log|H| `(frames, bins)` from 0 to half the rate, for `cepstra` `(frames, dims)`."""
    warped = warp(np.linspace(0, np.pi, bins), alpha)
    return cepstra @ np.cos(np.arange(cepstra.shape[-1])[:, None] * warped)
