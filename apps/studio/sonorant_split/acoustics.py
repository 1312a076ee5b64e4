"""Phone models: three states a phone, and a Gaussian with a full covariance for each state.

Phone p has the states 3p to 3p + 2. Phone 0 is the pause, whose three states are alternatives.
"""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Ints

STATES = 3
PAUSE = 0

_MEAN_PRIOR, _COVARIANCE_PRIOR, _TRANSFORM_PRIOR = 15, 500, 200
_LEAST_VARIANCE = 0.01
_BLOCK = 256


class Statistics:
    """Accumulates, for each state, the sum of z zᵀ over its frames x, where z = (1, x)."""

    def __init__(self, states: int, dims: int) -> None:
        self.moments = np.zeros((states, dims + 1, dims + 1))

    @property
    def counts(self) -> Floats:
        return self.moments[:, 0, 0]

    def add(self, frames: Floats, states: Ints, weight: float = 1.0) -> None:
        """Accumulate frames `(frames, dims)` by their states `(frames,)`. State -1 is left out."""
        extended = np.hstack([np.ones((len(frames), 1)), frames])
        for state in np.unique(states[states >= 0]):
            rows = extended[states == state]
            self.moments[state] += weight * (rows.T @ rows)


@attrs.frozen(eq=False, slots=False)
class Gaussians:
    """The states' Gaussians: `means` `(states, dims)` and `covariances` `(states, dims, dims)`."""

    means: Floats
    covariances: Floats

    @functools.cached_property
    def _whitening(self) -> tuple[Floats, Floats]:
        """Return each L⁻¹ (x − μ) as one matrix on (1, x), and each log |L|, where L Lᵀ = Σ."""
        factors = np.linalg.cholesky(self.covariances)
        inverses = np.linalg.inv(factors)
        maps = np.concatenate([-inverses @ self.means[..., None], inverses], axis=2)
        halves = np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1)
        return maps.reshape(-1, maps.shape[2]).T.astype(np.float32), halves.astype(np.float32)

    @functools.cached_property
    def precisions(self) -> Floats:
        """Return the inverse covariances Σ⁻¹, `(states, dims, dims)`."""
        inverses = self._whitening[0][1:].T.reshape(self.covariances.shape)
        return inverses.transpose(0, 2, 1) @ inverses

    def log_densities(self, frames: Floats) -> Floats:
        """Score frames `(frames, dims)` in each state, `(frames, states)`, less the constant."""
        maps, halves = self._whitening
        extended = np.hstack([np.ones((len(frames), 1)), frames]).astype(np.float32)
        distances = np.empty((len(frames), len(halves)), np.float32)
        for start in range(0, len(frames), _BLOCK):
            white = (extended[start : start + _BLOCK] @ maps).reshape(-1, *self.means.shape)
            distances[start : start + _BLOCK] = np.einsum("tsd,tsd->ts", white, white)
        return -0.5 * distances - halves

    def adapted(self, statistics: Statistics) -> "Gaussians":
        """Return these models moved towards a speaker's frames.

        One affine map moves all the means, so that a phone with few frames moves too. Each
        Gaussian is then the maximum a posteriori estimate, with the moved one as its prior.
        """
        counts, sums = statistics.counts[:, None], statistics.moments[:, 0, 1:]
        extended = np.hstack([np.ones_like(counts), self.means])
        # Pauses have many frames, and say nothing of the speaker.
        weights = (np.arange(len(counts)) >= STATES)[:, None]
        gram = extended.T @ (weights * counts * extended)
        gram += _TRANSFORM_PRIOR * np.eye(len(gram))
        shift = np.linalg.solve(gram, extended.T @ (weights * (sums - counts * self.means)))
        prior = self.means + weights * (extended @ shift)
        means = (sums + _MEAN_PRIOR * prior) / (counts + _MEAN_PRIOR)
        cross = sums[:, :, None] * means[:, None]
        scatter = statistics.moments[:, 1:, 1:] - cross - cross.transpose(0, 2, 1)
        scatter += counts[..., None] * means[:, :, None] * means[:, None]
        scatter += _COVARIANCE_PRIOR * self.covariances
        floor = _LEAST_VARIANCE * np.eye(means.shape[1])
        return Gaussians(means, scatter / (counts[..., None] + _COVARIANCE_PRIOR) + floor)


def state_columns(phones: Sequence[int]) -> list[int]:
    """List the states of these phones, in order."""
    return [STATES * phone + state for phone in phones for state in range(STATES)]


def merge_pauses(densities: Floats) -> Ints:
    """Give each pause state the best one's score, in place. Returns which that is `(frames,)`."""
    best = densities[:, :STATES].argmax(axis=1)
    densities[:, :STATES] = densities[:, :STATES].max(axis=1, keepdims=True)
    return best
