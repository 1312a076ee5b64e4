"""Q(S): the HSMM under the expectation over a speaker's factors (Kazumi, equation 14).

    ⟨log N(o; μ + Wa, Σ)⟩ = log N(o; μ + W⟨a⟩, Σ) − ½ tr(WᵀΣ⁻¹W Cov(a))

At the temperature 1/β this, and the durations' density, are multiplied by β.
"""

import functools
from collections.abc import Mapping
from typing import Self

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant.maths import LOG_TWO_PI
from sonorant_favoice.estimation import FactorModel
from sonorant_favoice.space import shifted
from sonorant_hmm.hsmm import DURATIONS, Hsmm, Lattice, Sentence


@attrs.frozen(eq=False, slots=False)
class ExpectedHsmm(Hsmm):
    """One speaker's HSMM. `traces` is `(leaves, windows)`, or `(leaves, states)` for durations."""

    traces: Mapping[str, Floats]
    beta: float

    @classmethod
    def at(cls, model: FactorModel, mean: Floats, covariance: Floats, beta: float = 1) -> Self:
        """Take the expectation under Q(a) = N(`mean`, `covariance`)."""
        centre, traces = model.centre, {}
        for name, loading in model.loadings.items():
            trace = ((loading @ covariance) * loading).sum(axis=-1) * centre.tied[name].precisions()
            traces[name] = trace if name == DURATIONS else trace.sum(axis=2)
        return cls(centre.spaces, shifted(centre.tied, model.loadings, mean), traces, beta)

    @functools.cached_property
    def coefficients(self) -> dict[str, Floats]:
        thetas = {space.name: space.coefficients(self.tied[space.name]) for space in self.spaces}
        for name, theta in thetas.items():
            theta[:, 1 : 1 + self.traces[name].shape[1]] -= self.traces[name] / 2
        return thetas

    def lattice(self, sentence: Sentence, rows: Mapping[str, Floats], scale: float = 1) -> Lattice:
        beta = self.beta
        plain = super().lattice(sentence, rows, scale * beta)
        traces = self.traces[DURATIONS][self.tied[DURATIONS].forest.find(sentence.answers)].ravel()
        # A Gaussian to the power β is a constant times one with 1/β of the variance.
        constants = ((1 - beta) * (np.log(plain.variances) + LOG_TWO_PI) - np.log(beta)) / 2
        biases = beta * (plain.biases - traces / 2) + constants
        return attrs.evolve(plain, variances=plain.variances / beta, biases=biases)
