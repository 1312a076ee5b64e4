"""Passes over a corpus: one on its alignment, and then any of EM."""

import logging
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Model, Part, Phones
from sonorant.context import TiedGaussians
from sonorant.training import Example, TrainingSet
from sonorant_arhmm.estimation import coefficients, maximise, products
from sonorant_arhmm.filters import Filters
from sonorant_arhmm.options import AutoregressiveOptions
from sonorant_hmm.hsmm import Hsmm, full_context
from sonorant_hmm.parts import read_states

log = logging.getLogger("sonorant")

_BEAM = 400.0


@attrs.frozen(eq=False)
class Gathering:
    """The E step of one stream. With no `filters`, each frame is wholly in its aligned state."""

    model: Model
    stream: str
    states: TiedGaussians
    depth: int
    filters: Filters | None = None

    def _occupancy(self, example: Example, emissions: Floats) -> tuple[Floats, float]:
        """Run forward-backward, in which the HMM scores the durations and the other streams."""
        model = self.model
        others = [s.name for s in model.layout.streams if s.scored and s.name != self.stream]
        hsmm = Hsmm.of(model).only(others or [self.stream])
        sentence = full_context(example.utterance, model.questions, hsmm.states)
        lattice = hsmm.lattice(sentence, hsmm.observe(example.features()), float(bool(others)))
        found = attrs.evolve(lattice, emissions=lattice.emissions + emissions).search(_BEAM)
        return found.occupancy, found.log_likelihood

    def __call__(self, examples: Sequence[Example]) -> tuple[Floats, float]:
        """Return the statistics `(leaves, dims, pairs)`, and the log likelihood if it is known."""
        centres, total = self.states.means[:, 0], 0.0
        sums = np.zeros((*centres.shape, (self.depth + 2) * (self.depth + 3) // 2))
        for example in examples:
            answers = Phones.ask(self.model.questions, example.utterance).answers
            leaves = self.states.forest.find(answers).ravel()
            rows = products(example.features()[self.stream], self.depth).reshape(example.frames, -1)
            if self.filters is None:
                lengths = example.durations.ravel()
                own = np.add.reduceat(rows, lengths.cumsum() - lengths)
            else:
                theta = coefficients(self.filters[leaves], centres[leaves]).reshape(len(leaves), -1)
                occupancy, likelihood = self._occupancy(example, theta @ rows.T)
                own, total = occupancy @ rows, total + likelihood
            for leaf, row in zip(leaves, own.reshape(-1, *sums.shape[1:]), strict=True):
                sums[leaf] += row
        return sums, total


def fit_part(options: AutoregressiveOptions, model: Model, data: TrainingSet) -> Part:
    """Fit a filter to every leaf of the mel-cepstrum."""
    name = options.modelled(model.layout).name
    step = Gathering(model, name, read_states(model)[name][0], options.depth)
    for number in range(options.passes + 1):
        sums, likelihood = data.sum(step, label="filters")
        filters = maximise(sums, step.states.means[:, 0], options.depth, options.prior)
        step = attrs.evolve(step, filters=filters)
        if number:
            each = likelihood / sums[:, 0, 0].sum()
            log.info("arhmm: pass %d: log likelihood %.3f per frame", number, each)
    return Part(filters.to_arrays(name))
