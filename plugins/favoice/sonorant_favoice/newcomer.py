"""A new speaker's place in a speaker space."""

import attrs
import numpy as np

from sonorant.api import ALIGNMENT, Trained, Trainer, option
from sonorant.training import TrainingSet
from sonorant_favoice.acoustic import moved
from sonorant_favoice.estimation import FactorModel, Posterior
from sonorant_favoice.expected import ExpectedHsmm
from sonorant_favoice.space import SPACE, SpeakerSpace
from sonorant_hmm.hsmm import Expectation, Hsmm, expect_groups
from sonorant_hmm.parts import DURATIONS_PART, STATES_PART


@attrs.frozen
class FactorsOptions:
    passes: int = option(2, "Passes over the recordings.", least=1, most=100)
    beam: float = option(400.0, "Pruning beam, in log likelihood.", least=1)


class Factors(Trainer):
    """Finds a new speaker's factors, and changes nothing else (Kazumi, 13 to 16)."""

    name = "factors"
    Options = FactorsOptions
    needs = (SPACE, STATES_PART, DURATIONS_PART, ALIGNMENT)
    provides = (SPACE, STATES_PART, DURATIONS_PART)
    capabilities = frozenset({"objective"})

    def train(self, data: TrainingSet) -> Trained:
        space = SpeakerSpace.of(self.model)
        model = FactorModel(Hsmm(Hsmm.of(self.model).spaces, space.centre), space.loadings)
        size, history = len(space.at), []
        posterior = Posterior(np.zeros((1, size)), 1e-3 * np.eye(size)[None])
        for _ in range(self.options.passes):
            hsmm = ExpectedHsmm.at(model, posterior.means[0], posterior.covariances[0])
            step = Expectation.in_context(hsmm, self.model.questions, self.options.beam)
            sums, totals = expect_groups([(data, step)], "factors")
            history.append((totals.log_likelihood + posterior.free_energy(1)) / totals.frames)
            posterior = model.posterior(sums)
        factors, name = posterior.means[0].tolist(), "+".join(data.by_speaker())
        space = attrs.evolve(space, speakers={**space.speakers, name: factors})
        return Trained(moved(self.model, space, factors), None, {"factors": history})
