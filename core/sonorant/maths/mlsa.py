"""The mel log spectrum approximation filter (Imai 1983).

H(z) = exp Σ c(m) z̃⁻ᵐ = exp b(0) · exp F₁(z) · exp F₂(z), where b(m) = c(m) − α b(m + 1), F₁ is the
term in b(1) and F₂ the rest. Each exponential is a Padé approximant of order 5 or 7. Order 5 is
within 0.3 dB up to |F| = 6 and stable up to 7.6, and order 7 is so up to 8 and 9.9.

The recurrence cannot be vectorised along time. So the signal is cut into as many spans as there
are vector lanes, which run side by side. Each span starts `lead` frames early, long enough for
the filter to forget that it started from rest.
"""

import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.native import kernel

_filter = kernel("sonorant.maths._mlsa", "filter", "int int int int int double f8 f4 f4")


def mlsa_filter(
    excitation: Floats, cepstra: Floats, alpha: float, lead: int, order: int = 5
) -> Floats:
    """Filter `excitation` `(frames · shift,)` by mel-cepstra `(frames, dims)`, in float32.

    Over the samples of frame t, the coefficients move from those of t − 1 to those of t.
    """
    frames, dims = cepstra.shape
    shift, extra = divmod(excitation.size, max(frames, 1))
    if extra or excitation.ndim != 1 or (shift and not frames) or lead < 0:
        raise ValueError("the excitation must be whole frames")
    if order not in (5, 7):
        raise ValueError("the Padé approximant has order 5 or 7")
    if dims < 2:
        cepstra = np.pad(cepstra, ((0, 0), (0, 2 - dims)))
    samples = np.empty(len(excitation), np.float32)
    if shift:
        inputs = np.ascontiguousarray(cepstra, float), np.ascontiguousarray(excitation, np.float32)
        sizes = frames, shift, cepstra.shape[1], min(lead, frames)
        _filter(*sizes, int(order == 7), alpha, *inputs, samples)
    return samples
