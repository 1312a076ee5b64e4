"""The E step: both models weigh the candidate labels of a recording.

With m the marks and the states' times fixed, the search climbs

    log P(m | text) + log p(durations | labels(m)) + s · log p(pitch | labels(m))

by turning one mark at a time. The scale s is small, since frames are scored as if independent.
"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from scipy.special import expit

from sonorant.api import Floats, HasMarks, Mark, Marking
from sonorant.context import QuestionSet, Utterance
from sonorant.training import Example
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.passes import aligned_statistics


@attrs.frozen(eq=False)
class Found:
    """A recording's marks, their values, and each one's probability given the others."""

    marks: Sequence[Mark]
    values: tuple[bool, ...]
    chances: Sequence[float]


@attrs.frozen(eq=False)
class Search:
    """Finds recordings' marks. `hsmm` has only the streams that prosody moves, and `scale` is s."""

    hsmm: Hsmm
    weights: Mapping[str, Mapping[str, float]]
    questions: QuestionSet
    frontend: HasMarks
    scale: float

    def _turn(self, example: Example, marking: Marking, thetas: Mapping[str, Floats]) -> Found:
        statistics = aligned_statistics(example, self.hsmm.spaces)

        def fit(utterance: Utterance) -> float:
            answers, total = self.questions.answers(utterance.labels), 0.0
            for name, theta in thetas.items():
                leaves = self.hsmm.tied[name].forest.find(answers).ravel()
                scale = 1.0 if name == DURATIONS else self.scale
                total += scale * float(np.vdot(theta[leaves], statistics[name]))
            return total

        assert example.aligned
        values = list(example.aligned[1].marks or marking.likeliest({}))
        current, chances = fit(marking.utterance(values)), list(map(float, values))
        for i, mark in enumerate(marking.marks):
            if mark.heard is None:
                turned = fit(marking.utterance([*values[:i], not values[i], *values[i + 1 :]]))
                odds = mark.log_odds(self.weights) + (turned - current) * (-1 if values[i] else 1)
                chances[i] = float(expit(odds))
                if (odds > 0) != values[i]:
                    values[i], current = not values[i], turned
        return Found(marking.marks, tuple(values), chances)

    def __call__(self, examples: Sequence[Example]) -> list[Found]:
        """Sweep once over the marks of each example, starting from those that it has."""
        thetas, found = {}, []
        for space in self.hsmm.modelled:
            tied = self.hsmm.tied[space.name]
            means, variances = space.shaped(tied.means), space.shaped(tied.variances)
            tied = attrs.evolve(tied, means=means, variances=variances)
            thetas[space.name] = space.coefficients(tied)
        for example in examples:
            assert example.aligned
            marking = self.frontend.marking(example.transcript, example.aligned[1].choices)
            found.append(self._turn(example, marking, thetas))
        return found
