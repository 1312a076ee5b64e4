"""The two steps of EM for the filters. Both are linear in the products of a frame with its past.

For one dimension let z = [1, cₜ, cₜ₋₁, …]. A state's statistics are Σγzzᵀ, and its log density is
−½ (log 2πσ² + (wᵀz)²/σ²), where w holds its taps. Only the upper triangle of zzᵀ is kept.
"""

import numpy as np

from sonorant.api import Floats
from sonorant.maths import LOG_TWO_PI
from sonorant_arhmm.filters import Filters

# A state may last far longer than it did in training, so its filter must settle.
_LARGEST_POLE = 0.97
_LEAST_VARIANCE = 1e-10


def products(track: Floats, depth: int) -> Floats:
    """Return each frame's zzᵀ, `(frames, dims, pairs)`. The first frame stands for its own past."""
    padded = np.pad(track, [(depth, 0), (0, 0)], "edge")
    lagged = (padded[depth - lag :][: len(track)] for lag in range(depth + 1))
    z, (rows, columns) = np.dstack([np.ones_like(track), *lagged]), np.triu_indices(depth + 2)
    return z[..., rows] * z[..., columns]


def coefficients(filters: Filters, centres: Floats) -> Floats:
    """Return θ `(rows, dims, pairs)`, whose dot product with `products` is the log density."""
    taps = filters.taps()
    constant = -filters.offsets - taps.sum(axis=1) * centres
    w = np.concatenate([constant[:, None], taps], axis=1).transpose(0, 2, 1)
    rows, columns = np.triu_indices(w.shape[2])
    theta = w[..., rows] * w[..., columns] * np.where(rows == columns, -0.5, -1.0)
    theta /= filters.variances[..., None]
    theta[..., 0] -= (np.log(filters.variances) + LOG_TWO_PI) / 2
    return theta


def _centred(sums: Floats, centres: Floats, size: int) -> Floats:
    """Unpack the statistics to `(rows, dims, size, size)`, with each c measured from its μ."""
    scatter, (rows, columns) = np.empty((*centres.shape, size, size)), np.triu_indices(size)
    scatter[..., rows, columns] = scatter[..., columns, rows] = sums
    scatter[..., 1:, :] -= centres[..., None, None] * scatter[..., :1, :]
    scatter[..., :, 1:] -= centres[..., None, None] * scatter[..., :, :1]
    return scatter


def _stable(gains: Floats) -> Floats:
    """Draw in the poles of each filter `(..., depth)` that has one over `_LARGEST_POLE`."""
    depth = gains.shape[-1]
    companion = np.broadcast_to(np.eye(depth, k=-1), (*gains.shape, depth)).copy()
    companion[..., 0, :] = gains
    radius = np.abs(np.linalg.eigvals(companion)).max(axis=-1, keepdims=True)
    return gains * (_LARGEST_POLE / np.maximum(radius, _LARGEST_POLE)) ** np.arange(1, depth + 1)


def maximise(sums: Floats, centres: Floats, depth: int, prior: float) -> Filters:
    """Do the M step, which is a regression for each row of `sums` `(rows, dims, pairs)`.

    Each row also gets `prior` frames like those of all the rows together.
    """
    scatter = _centred(sums, centres, depth + 2)
    pooled = scatter.sum(axis=0)
    scatter += prior * pooled / pooled[:, :1, :1]
    mean = scatter[..., 0, 1:] / scatter[..., 0, :1]
    covariance = scatter[..., 1:, 1:] / scatter[..., :1, :1] - mean[..., None] * mean[..., None, :]
    past = covariance[..., 1:, 1:] + _LEAST_VARIANCE * np.eye(depth)
    gains = _stable(np.linalg.solve(past, covariance[..., 1:, :1])[..., 0])
    taps = np.concatenate([np.ones_like(gains[..., :1]), -gains], axis=-1)
    variances = np.einsum("...i,...ij,...j", taps, covariance, taps).clip(min=_LEAST_VARIANCE)
    return Filters(gains.transpose(0, 2, 1), (taps * mean).sum(axis=-1), variances)
