"""Conjugate distributions over a leaf's parameters.

Each dimension's mean μ and precision λ have a normal-gamma, and the voiced weight w has a beta:

    p(μ, λ) = N(μ; m, 1/κλ) · Gamma(λ; a, b)        p(w) = Beta(w; α, β)

A prior and its posterior have the same form, so one class serves for both.
"""

import attrs
import numpy as np
from scipy.special import betaln, digamma, gammaln

from sonorant.api import Floats
from sonorant.maths import LOG_TWO_PI
from sonorant_hmm.hsmm.spaces import Space


@attrs.frozen(eq=False)
class Strengths:
    """The number of observations that a prior is worth, for the mean, variance and voicing."""

    mean: float = 1.0
    variance: float = 1.0
    voicing: float = 1.0


@attrs.frozen(eq=False)
class Belief:
    """A distribution over each leaf's parameters: a prior, or a posterior.

    m and b are `(leaves, windows, dims)`, and κ and a `(leaves, windows, 1)`.
    `voicing` is α and β `(leaves, 2)`. It is not used unless the space is multi-space.
    """

    space: Space
    means: Floats
    counts: Floats
    shapes: Floats
    rates: Floats
    voicing: Floats

    @classmethod
    def around(
        cls, space: Space, means: Floats, variances: Floats, weights: Floats, strengths: Strengths
    ) -> "Belief":
        """Return the prior with these `means`, `variances` and voiced `weights`."""
        ones = np.ones_like(means[..., :1])
        shapes = strengths.variance / 2 * ones
        voicing = strengths.voicing * np.column_stack([weights, 1 - weights])
        return cls(space, means, strengths.mean * ones, shapes, shapes * variances, voicing)

    @property
    def variances(self) -> Floats:
        """The inverse of the expected precision, 1/⟨λ⟩."""
        return self.rates / self.shapes

    @property
    def weights(self) -> Floats:
        """⟨w⟩ `(leaves,)`."""
        return self.voicing[:, 0] / self.voicing.sum(axis=1)

    def updated(self, statistics: Floats) -> "Belief":
        """Return the posterior after `(leaves, columns)`. A prior of one leaf serves all."""
        count, first, second = self.space.split(statistics)
        counts, total = self.counts + count, self.counts * self.means + first
        means = total / counts
        scatter = np.maximum(second + self.counts * self.means**2 - total * means, 0)
        heard = np.column_stack([statistics[:, 1], statistics[:, 0] - statistics[:, 1]])
        voicing = self.voicing + np.maximum(heard, 0)
        return Belief(
            self.space, means, counts, self.shapes + count / 2, self.rates + scatter / 2, voicing
        )

    def _log_normaliser(self) -> Floats:
        shapes, dims = self.shapes[..., 0], self.space.dims
        terms = dims * (gammaln(shapes) - np.log(self.counts[..., 0]) / 2)
        total = (terms - shapes * np.log(self.rates).sum(axis=2)).sum(axis=1)
        return total + betaln(*self.voicing.T) if self.space.msd else total

    def evidence(self, statistics: Floats) -> Floats:
        """Return the log evidence `(n,)`, log ∫ p(o | θ) p(θ) dθ, of each row of statistics."""
        values = self.space.dims * self.space.split(statistics)[0].sum(axis=(1, 2))
        ratio = self.updated(statistics)._log_normaliser() - self._log_normaliser()
        return ratio - values * LOG_TWO_PI / 2

    def shortfalls(self) -> Floats:
        """Return what uncertainty costs a leaf's log likelihood, in one dimension.

        It is ⟨log N(o; μ, 1/λ)⟩ − log N(o; m, 1/⟨λ⟩), `(leaves, windows, 1)`.
        """
        return (digamma(self.shapes) - np.log(self.shapes) - 1 / self.counts) / 2

    def log_weights(self) -> Floats:
        """Return the expected log weights ⟨log w⟩ and ⟨log(1 − w)⟩, `(leaves, 2)`."""
        return digamma(self.voicing) - digamma(self.voicing.sum(axis=1, keepdims=True))

    def divergence(self, prior: "Belief") -> float:
        """Return the divergence KL(self ‖ prior), summed over the leaves."""
        a, b, a0, b0 = self.shapes, self.rates, prior.shapes, prior.rates
        gamma = (a - a0) * digamma(a) - gammaln(a) + gammaln(a0)
        gamma = gamma + a0 * np.log(b / b0) + a * (b0 / b - 1)
        ratio = prior.counts / self.counts
        normal = ratio - 1 - np.log(ratio) + prior.counts * (self.means - prior.means) ** 2 * a / b
        total = np.sum(gamma + normal / 2)
        if self.space.msd:
            total += np.sum(betaln(*prior.voicing.T) - betaln(*self.voicing.T))
            total += np.vdot(self.voicing - prior.voicing, self.log_weights())
        return float(total)
