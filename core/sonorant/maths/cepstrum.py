"""Mel-cepstra: log H(z) = Σ c(m) z̃⁻ᵐ, with z̃⁻¹ = (z⁻¹ − α)/(1 − αz⁻¹) (Tokuda's slides)."""

from collections.abc import Callable

import numpy as np

from sonorant.base.arrays import Floats


def warp(frequencies: Floats, alpha: float) -> Floats:
    """Warp angular frequencies ω to the mel scale: the phase ω̃ of the all-pass z̃⁻¹."""
    shift = np.arctan2(alpha * np.sin(frequencies), 1 - alpha * np.cos(frequencies))
    return frequencies + 2 * shift


def log_amplitude(cepstra: Floats, alpha: float, bins: int) -> Floats:
    """Compute log|H| `(frames, bins)`, from 0 to half the rate, of `cepstra` `(frames, dims)`."""
    warped = warp(np.linspace(0, np.pi, bins), alpha)
    return cepstra @ np.cos(np.arange(cepstra.shape[-1])[:, None] * warped)


def log_energy(cepstra: Floats, alpha: float) -> Floats:
    """Compute the log of the impulse response's energy, the mean of |H|², `(frames,)`."""
    bins = 4 * cepstra.shape[1] + 33
    # Summed on the warped axis, where the peaks are no sharper than the order allows.
    warped = np.linspace(0, np.pi, bins)
    widths = (1 - alpha**2) / (1 + 2 * alpha * np.cos(warped) + alpha**2) / (bins - 1)
    widths[[0, -1]] /= 2
    levels = 2 * log_amplitude(cepstra, 0.0, bins)
    peaks = levels.max(axis=1)
    return peaks + np.log(np.exp(levels - peaks[:, None]) @ widths)


def sharpen(cepstra: Floats, beta: float, log_energy_of: Callable[[Floats], Floats]) -> Floats:
    """Sharpen formants: c(2) and up grow by 1 + β, and c(0) keeps the energy (Koishida 1995)."""
    sharper = np.array(cepstra, float)
    sharper[:, 2:] *= 1 + beta
    sharper[:, 0] = 0
    shape = np.column_stack([sharper[:, 0], cepstra[:, 1:]])
    sharper[:, 0] = cepstra[:, 0] + (log_energy_of(shape) - log_energy_of(sharper)) / 2
    return sharper


def lsp_polynomial(lines: Floats) -> Floats:
    """Convert line spectral pairs `(frames, order)` to coefficients `(frames, 1 + order)`.

    A(z) = 1 + Σ a(m) z⁻ᵐ = (P + Q)/2. The lines are in turn the angles of the zeros of P and of Q.
    """
    frames, order = lines.shape
    # Multiplied out on the unit circle, which does not lose precision as convolution does.
    delay = np.exp(-1j * np.linspace(0, np.pi, order + 2))
    halves = [np.ones((frames, len(delay)), complex) for _ in range(2)]
    for index in range(order):
        halves[index % 2] *= 1 - 2 * np.cos(lines[:, index, None]) * delay + delay**2
    ends = (1, 1 - delay**2) if order % 2 else (1 + delay, 1 - delay)
    return np.fft.irfft((halves[0] * ends[0] + halves[1] * ends[1]) / 2)[:, : order + 1]
