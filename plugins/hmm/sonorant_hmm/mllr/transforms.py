"""μ̂ = Aμ + b, shared through a regression-class tree (Leggetter and Woodland; Tokuda's slides).

A class is a set of leaves, and is halved along the main axis of their means for as long as the
halves have data. A class's prior is its parent's transform (Siohan's structural MAP), given as
`prior` frames spread over its leaves. Each window has a block of A to itself.
"""

import attrs
import numpy as np

from sonorant.api import Floats, Ints
from sonorant.context import TiedGaussians
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm.model import DURATION_FLOOR, Hsmm, Statistics
from sonorant_hmm.hsmm.spaces import Space

# Frames within a state say much the same thing. A state's duration is worth about this many.
_FRAMES_A_DURATION = 3


def _halves(points: Floats) -> Ints:
    """0 or 1 for each row of `(n, dims)`."""
    centred = points - points.mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    return (along > 1e-9 * np.abs(along).max()).astype(int)


def regress(means: Floats, weights: Floats, targets: Floats) -> Floats:
    """Aμ + b `(leaves, dims)`, with each row of [A, b] fitted by weighted least squares."""
    centred = means - means.mean(axis=0)
    inputs = np.column_stack([centred / (centred.std(axis=0) + 1e-9), np.ones(len(means))])
    size = inputs.shape[1]
    grams = (weights.T @ np.einsum("li,lj->lij", inputs, inputs).reshape(-1, size**2)).reshape(
        -1, size, size
    )
    grams += 1e-9 * grams[:, -1:, -1:] * np.eye(size)
    rows = np.linalg.solve(grams, ((weights * targets).T @ inputs)[..., None])[..., 0]
    return inputs @ rows.T


@attrs.frozen
class Adapter:
    """Adapts tied states to a speaker's statistics.

    `prior` holds a transform to its parent's, `least_frames` is what a class needs to have its own,
    and `own_prior` holds a leaf to its transform in a last MAP step. All three are in frames.
    """

    prior: float
    least_frames: float
    own_prior: float

    def states(self, space: Space, tied: TiedGaussians, sums: Floats) -> tuple[TiedGaussians, int]:
        """Return the adapted states, and the number of transforms."""
        unit = _FRAMES_A_DURATION if space.name == DURATIONS else 1
        count, first, second = space.split(sums := sums * unit)
        means, precisions = space.shaped(tied.means), space.shaped(tied.precisions())
        # An unvoiced leaf's mean says nothing of where voiced ones should go.
        shares = (np.ones(len(means)) if tied.weights is None else tied.weights + 1e-6)[:, None]
        bias = (first - count * means).sum(axis=0) / (count.sum(axis=0) + 1)
        adapted, scales = means + bias, np.ones_like(means)
        pending, transforms = [np.arange(len(means))], 0
        while pending:
            own, transforms = pending.pop(), transforms + 1
            imagined = self.prior * shares[own] / shares[own].sum()
            for w in range(len(space.windows)):
                total = count[own, w] + imagined
                targets = (first[own, w] + imagined * adapted[own, w]) / total
                adapted[own, w] = regress(means[own, w], total * precisions[own, w], targets)
            left = second[own] - adapted[own] * (2 * first[own] - count[own] * adapted[own])
            evidence = (left * precisions[own]).sum(axis=0) + self.prior * scales[own[0]]
            scales[own] = evidence / (count[own].sum(axis=0) + self.prior)
            sides = _halves(means[own, 0] * np.sqrt(np.median(precisions[own, 0], axis=0)))
            for half in (own[sides == 0], own[sides == 1]):
                if (
                    2 * space.dims < len(half) < len(own)
                    and count[half, 0].sum() >= self.least_frames
                ):
                    pending.append(half)
        adapted = (first + self.own_prior * adapted) / (count + self.own_prior)
        adapted, variances = adapted.reshape(tied.means.shape), scales.reshape(tied.means.shape)
        variances = variances * tied.variances
        if space.name == DURATIONS:
            adapted, variances = np.maximum(adapted, 1), np.maximum(variances, DURATION_FLOOR)
        weights = tied.weights
        if weights is not None:
            voiced = sums[:, 1] + self.own_prior * weights
            weights = np.clip(voiced / (sums[:, 0] + self.own_prior), 0, 1)
        return TiedGaussians(tied.forest, adapted, variances, weights), transforms

    def __call__(self, hsmm: Hsmm, statistics: Statistics) -> tuple[Hsmm, dict[str, int]]:
        """Adapt each stream that has statistics. Return the model, and its transforms' count."""
        tied, counts = dict(hsmm.tied), {}
        for space in hsmm.modelled:
            if (name := space.name) in statistics:
                tied[name], counts[name] = self.states(space, tied[name], statistics[name])
        return Hsmm(hsmm.spaces, tied), counts
