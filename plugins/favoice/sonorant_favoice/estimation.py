"""The updates of Q(a) and of the parameters, from each speaker's statistics (Kazumi, 15 to 24).

The paper's bound has one more term here, which `prior` = τ weighs and τ = 0 removes:

    −(τ/2) Σ_k Σ_r ⟨‖(W_k − W̃) a_r‖² under Σ_k⁻¹⟩

W̃ is one loading for the whole stream. So a state that a speaker has hardly reached moves as that
speaker's other states do, where the paper's would fit a few frames exactly.
"""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import Floats, Ints
from sonorant.context import Forest, TiedGaussians
from sonorant.maths import LOG_TWO_PI
from sonorant_hmm.hsmm import Hsmm, Space

_RIDGE = 1e-6
_LEAST_COUNT = 1e-2


@attrs.frozen(eq=False)
class Posterior:
    """Each speaker's Gaussian Q(a): `(speakers, factors)` and `(speakers, factors, factors)`."""

    means: Floats
    covariances: Floats

    def moments(self) -> tuple[Floats, Floats]:
        """Return ⟨ā⟩ and ⟨āāᵀ⟩ of each speaker, with ā = [1, a] (23, 24)."""
        first = np.column_stack([np.ones(len(self.means)), self.means])
        second = first[:, :, None] * first[:, None]
        second[:, 1:, 1:] += self.covariances
        return first, second

    def scatter(self) -> Floats:
        """Sum ⟨aaᵀ⟩ over the speakers."""
        return self.moments()[1][:, 1:, 1:].sum(axis=0)

    def free_energy(self, beta: float) -> float:
        """Return the factors' part of the bound, ⟨log P(a)⟩ + H(Q)/β, over all speakers."""
        size = self.means.size
        entropy = np.linalg.slogdet(self.covariances)[1].sum() + size * (1 + LOG_TWO_PI)
        return float(entropy / beta - np.trace(self.scatter()) - size * LOG_TWO_PI) / 2


@attrs.frozen(eq=False)
class FactorModel:
    """The parameters: μ and Σ as an HSMM, and each space's W, as its means by factors."""

    centre: Hsmm
    loadings: Mapping[str, Floats]

    def terms(self, space: Space) -> tuple[Floats, Floats, Floats]:
        """Return μ and Σ⁻¹ `(leaves, windows, dims)`, and W `(leaves, windows, dims, factors)`."""
        tied, loading = self.centre.tied[space.name], self.loadings[space.name]
        means = space.shaped(tied.means)
        shape = (*means.shape, loading.shape[-1])
        return means, space.shaped(tied.precisions()), loading.reshape(shape)

    def shared(self, space: Space) -> Floats:
        """Return the best W̃ `(windows, dims, factors)`: the leaves' W, weighted by precision."""
        _, precisions, loading = self.terms(space)
        return (precisions[..., None] * loading).sum(axis=0) / precisions.sum(axis=0)[..., None]

    def straying(self) -> Floats:
        """Measure how far the leaves are from W̃: Σ_k (W_k − W̃)ᵀ Σ_k⁻¹ (W_k − W̃), by factors."""
        total = []
        for space in self.centre.modelled:
            _, precisions, loading = self.terms(space)
            rows = (loading - self.shared(space)) * np.sqrt(precisions)[..., None]
            total.append(np.tensordot(rows, rows, ([0, 1, 2], [0, 1, 2])))
        return np.sum(total, axis=0)

    def posterior(self, sums: Mapping[str, Floats], beta: float = 1, prior: float = 0) -> Posterior:
        """Update Q(a) from `(speakers, leaves, columns)` (29 and 30; at β = 1, 15 and 16)."""
        straying = self.straying()
        information, evidence = np.eye(len(straying)) + prior * straying, np.zeros(len(straying))
        for space in self.centre.modelled:
            means, precisions, loading = self.terms(space)
            weighted = loading * precisions[..., None]
            count, first, _ = by_speaker(space, sums[space.name])
            inner = weighted.swapaxes(2, 3) @ loading
            information = information + np.tensordot(count[..., 0], inner, 2)
            evidence = evidence + np.tensordot(first - count * means, weighted, 3)
        covariances = np.linalg.inv(information)
        return Posterior((covariances @ evidence[..., None])[..., 0], covariances / beta)


def by_speaker(space: Space, sums: Floats) -> list[Floats]:
    """Split sums into N, U and V (17, 22), each `(speakers, leaves, windows, 1 or dims)`."""
    moments = space.split(sums.reshape(-1, sums.shape[2]))
    return [values.reshape(*sums.shape[:2], *values.shape[1:]) for values in moments]


@attrs.frozen(eq=False)
class Regression:
    """The M step for one space, and the part of the bound that it attains."""

    space: Space
    floor: Floats
    posterior: Posterior
    prior: float
    shared: Floats

    def rows(self, statistics: Floats, speakers: Ints) -> Floats:
        """Extend each row of the space's statistics by its speaker's Σγ⟨āāᵀ⟩ and Σγo⟨a⟩ᵀ."""
        count, first, _ = self.space.split(statistics)
        means, squares = (m.astype(statistics.dtype)[speakers] for m in self.posterior.moments())
        products = count[..., None] * squares[:, None], first[..., None] * means[:, None, None, 1:]
        return np.hstack([statistics, *(p.reshape(len(p), p[0].size) for p in products)])

    def _solve(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """Return N, W̄ = [μ, W] of equation 20, and the variance of 21 before its floor."""
        columns, size = self.space.columns, 1 + self.shared.shape[2]
        count, first, second = self.space.split(rows[:, :columns])
        end = columns + count.shape[1] * size**2
        scatter = self.prior * self.posterior.scatter()
        gram = rows[:, columns:end].reshape(*count.shape[:2], size, size) + _RIDGE * np.eye(size)
        gram[..., 1:, 1:] += scatter
        pull = self.shared @ scatter
        cross = rows[:, end:].reshape(*first.shape, size - 1) + pull
        cross = np.concatenate([first[..., None], cross], axis=3)
        weights = cross @ np.linalg.inv(gram)
        left = second + (pull * self.shared).sum(axis=2) - np.einsum("...q,...q", weights, cross)
        return count, weights, left / np.maximum(count, 1e-10)

    def bound(self, rows: Floats) -> Floats:
        """Return what a leaf with each of these `rows` adds to the bound (section 3.4)."""
        count, _, spread = self._solve(rows)
        variances = np.maximum(spread, self.floor)
        terms = count * (np.log(variances) + spread / variances + LOG_TWO_PI)
        return self.space.voicing_log_likelihood(rows) - terms.sum(axis=(1, 2)) / 2

    def fit(
        self, forest: Forest, sums: Floats, fallback: TiedGaussians
    ) -> tuple[TiedGaussians, Floats]:
        """Fit μ and Σ, and W, to `(speakers, leaves, columns)`."""
        space = self.space
        # This is the sum of `rows` over the speakers, without making each speaker's.
        (counts, firsts, _), whole = by_speaker(space, sums), sums.sum(axis=0)
        means, squares = self.posterior.means, self.posterior.moments()[1]
        products = np.tensordot(counts, squares, (0, 0)), np.tensordot(firsts, means, (0, 0))
        rows = np.hstack([whole, *(p.reshape(len(p), p[0].size) for p in products)])
        count, weights, spread = self._solve(rows)
        pooled = space.fit(forest, whole, self.floor, fallback)
        seen, shape = count > _LEAST_COUNT, pooled.means.shape
        means = np.where(seen, weights[..., 0], space.shaped(pooled.means))
        variances = np.where(seen, np.maximum(spread, self.floor), space.shaped(pooled.variances))
        loading = np.where(seen[..., None], weights[..., 1:], self.shared)
        tied = attrs.evolve(pooled, means=means.reshape(shape), variances=variances.reshape(shape))
        return tied, loading.reshape(*shape, loading.shape[3])
