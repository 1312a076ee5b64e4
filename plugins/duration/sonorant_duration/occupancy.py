"""Each state's duration from the HSMM's occupancies (Lu, equations 1 to 3)."""

import numpy as np

from sonorant.api import Floats


def duration_moments(occupancy: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance `(states,)` of each duration, from γ `(states, frames)`.

    A stay from t₀ to t₁ weighs Γ = (1 − γ(t₀ − 1)) · Π γ(t) · (1 − γ(t₁ + 1)). The sums of Γ, Γd
    and Γd² over the stays that reach a frame follow from those of the frame before.
    """
    padded = np.pad(occupancy.T.clip(0, 1), ((1, 1), (0, 0)))
    running = np.zeros((len(padded) - 1, 3, len(occupancy)))
    # One more frame takes [1, d, d²] to [1, d + 1, (d + 1)²].
    longer = np.array([[1.0, 0, 0], [1, 1, 0], [1, 2, 1]])
    for t in range(1, len(running)):
        running[t] = padded[t] * (longer @ running[t - 1] + (1 - padded[t - 1]))
    total, first, second = np.einsum("tks,ts->ks", running, 1 - padded[1:])
    means = first / total
    return means, np.maximum(second / total - means**2, 0)
