"""The trainer `vb`: the monophones of `hsmm`, and then rounds of Bayesian trees and passes."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.api import Trained, option
from sonorant.training import TrainingSet, in_content_order
from sonorant_hmm.bayes.beliefs import Belief, Strengths
from sonorant_hmm.bayes.expected import BayesianHsmm
from sonorant_hmm.bayes.trees import BayesianTying, Hierarchy
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.passes import Expectation, total
from sonorant_hmm.hsmm.recipe import HsmmOptions, Run, StartOptions
from sonorant_hmm.hsmm.trainer import GivesHsmm

log = logging.getLogger("sonorant")


@attrs.frozen
class VbOptions(StartOptions):
    folds: int = option(5, "Parts of the corpus for cross-validation.", least=3, most=20)
    clusterings: int = option(2, "Rounds of clustering and re-estimation.", least=1, most=10)
    tied_passes: int = option(3, "Passes after each clustering.", least=0, most=100)
    least_frames: float = option(10.0, "Least occupancy of a stream's leaf.", least=0)
    least_phones: float = option(5.0, "Least occupancy of a duration leaf.", least=0)
    variance_floor: float = option(0.01, "As a share of the global variance.", least=1e-6, most=1)
    beam: float = option(400.0, "Pruning beam, in log likelihood.", least=1)


def _folds(data: TrainingSet, count: int) -> list[TrainingSet]:
    """Deal the examples into folds by their content, so that their names do not matter."""
    ranked = in_content_order(data.examples)
    return [data.only(ranked[start::count]) for start in range(min(count, len(ranked)))]


class VariationalBayes(GivesHsmm):
    """The HSMM of `hsmm` by variational Bayes, with trees that need no MDL factor."""

    name = "vb"
    Options = VbOptions

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{"flat_passes": 3, "monophone_passes": 2, "tied_passes": 2, "folds": 3}]

    def _passes(
        self, data: TrainingSet, hsmm: BayesianHsmm, priors: Mapping[str, Belief], phase: str
    ) -> tuple[Expectation, list[float]]:
        """Run the passes. Return the E step after them, and the bound per frame before each."""
        forests, bounds = {name: tied.forest for name, tied in hsmm.tied.items()}, []
        step = Expectation.in_context(hsmm, self.model.questions, self.options.beam)
        for number in range(1, self.options.tied_passes + 1):
            totals = total(data, step.by_leaf, label=phase)
            bounds.append(hsmm.bound(totals.log_likelihood, priors) / totals.frames)
            log.info("vb: %s, pass %d: bound %.3f per frame", phase, number, bounds[-1])
            beliefs = {name: own.updated(totals.statistics[name]) for name, own in priors.items()}
            step = attrs.evolve(step, hsmm=(hsmm := hsmm.under(hsmm.spaces, forests, beliefs)))
        return step, bounds

    def train(self, data: TrainingSet) -> Trained:
        shared = attrs.asdict(self.options, filter=lambda field, _: field.name != "folds")
        run = Run(HsmmOptions(**shared), self.model)
        chooser, data, step = run.start(data)
        tying = BayesianTying.of(run.options, self.model, data, run.spaces)
        folds, strengths = _folds(data, self.options.folds), dict[str, Strengths]()
        for number in range(1, self.options.clusterings + 1):
            # The first trees never see the first fold, so it can judge the priors fairly.
            growing = attrs.evolve(tying, first_fold=int(number == 1))
            clustered, _ = growing([(fold, step) for fold in folds])
            priors, beliefs = {}, {}
            for space in tying.spaces:
                name, (forest, sums) = space.name, clustered[space.name]
                trees = Hierarchy(forest, tying.broad_prior(space), tying.floors[name])
                if number == 1:
                    strengths[name] = trees.best_strengths(sums[1:].sum(axis=0), sums[0])
                priors[name] = trees.priors(whole := sums.sum(axis=0), strengths[name])
                beliefs[name] = priors[name].updated(whole)
                frames = strengths[name].mean
                log.info(
                    "vb: %s has %d leaves, and priors of %g", name.strip("."), len(whole), frames
                )
            forests = {name: forest for name, (forest, _) in clustered.items()}
            hsmm, phase = BayesianHsmm.under(run.spaces, forests, beliefs), f"tied model {number}"
            step, run.history[phase] = self._passes(data, hsmm, priors, phase)
        tied = {
            name: attrs.evolve(own, variances=np.maximum(own.variances, tying.floors[name]))
            for name, own in step.hsmm.tied.items()
        }
        return self._finished(data, chooser, Hsmm(run.spaces, tied), run.history)
