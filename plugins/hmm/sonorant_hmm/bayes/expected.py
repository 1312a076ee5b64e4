"""The variational E step: the HSMM under ⟨log p(o, q | θ)⟩, averaged over the posterior of θ.

With Z the sum of that over all paths q, the bound on the log evidence is

    F = log Z − KL(posterior ‖ prior)
"""

import functools
from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant.context import Forest, TiedGaussians
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.bayes.beliefs import Belief
from sonorant_hmm.hsmm.lattice import Lattice
from sonorant_hmm.hsmm.model import Hsmm, Sentence
from sonorant_hmm.hsmm.spaces import Space


@attrs.frozen(eq=False, slots=False)
class BayesianHsmm(Hsmm):
    """An HSMM under a posterior. `tied` holds its means and 1/⟨λ⟩, which the voice speaks."""

    beliefs: Mapping[str, Belief]

    @classmethod
    def under(
        cls, spaces: tuple[Space, ...], forests: Mapping[str, Forest], beliefs: Mapping[str, Belief]
    ) -> "BayesianHsmm":
        tied = {}
        for name, own in beliefs.items():
            values = (x[:, 0] if name == DURATIONS else x for x in (own.means, own.variances))
            weights = own.weights if own.space.msd else None
            tied[name] = TiedGaussians(forests[name], next(values), next(values), weights)
        return cls(spaces, tied, beliefs)

    @functools.cached_property
    def coefficients(self) -> dict[str, Floats]:
        thetas = {}
        for space in (space for space in self.spaces if space.scored):
            belief = self.beliefs[space.name]
            theta = space.coefficients(attrs.evolve(self.tied[space.name], weights=None))
            theta[:, 1 : 1 + len(space.windows)] += space.dims * belief.shortfalls()[..., 0]
            if space.msd:
                voiced, unvoiced = belief.log_weights().T
                theta[:, :2] += np.column_stack([unvoiced, voiced - unvoiced])
            thetas[space.name] = theta
        return thetas

    @functools.cached_property
    def _duration_shortfalls(self) -> Floats:
        return self.beliefs[DURATIONS].shortfalls().ravel()

    def lattice(self, sentence: Sentence, rows: Mapping[str, Floats], scale: float = 1) -> Lattice:
        plain = super().lattice(sentence, rows, scale)
        leaves = self.tied[DURATIONS].forest.find(sentence.answers)[:, 0]
        shortfalls = self._duration_shortfalls[leaves].repeat(self.states)
        return attrs.evolve(plain, biases=plain.biases + shortfalls)

    def bound(self, log_sum: float, priors: Mapping[str, Belief]) -> float:
        """Return the bound F from log Z. A stream that is not scored is in neither."""
        names = (space.name for space in self.modelled if space.scored)
        return log_sum - sum(self.beliefs[name].divergence(priors[name]) for name in names)
