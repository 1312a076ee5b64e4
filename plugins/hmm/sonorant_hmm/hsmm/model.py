"""The HSMM's parameters, and the two steps of their re-estimation (Zen and others, 2007)."""

import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Bools, Features, Floats, Ints
from sonorant.context import Forest, TiedGaussians
from sonorant.maths import estimate
from sonorant_hmm.hsmm.lattice import Graph, Lattice
from sonorant_hmm.hsmm.spaces import Space

DURATIONS = ".durations"
"""The key of the durations among the streams."""

DURATION_FLOOR = np.array(1.0)
_LONGEST_SIGMAS = 10

Statistics = dict[str, Floats]
"""For each stream `(rows, columns)`. A row for `DURATIONS` is Σγ, then Σγd and Σγd² by state."""


@attrs.frozen(eq=False)
class Sentence:
    """A graph with, for each phone, its answers, whether it is a pause, and a log weight."""

    graph: Graph
    answers: Bools
    pauses: Bools
    biases: Floats


def duration_moments(statistics: Floats) -> tuple[Floats, Floats, Floats]:
    """Σγ `(n, 1)`, and Σγd and Σγd² `(n, states)`."""
    states = statistics.shape[1] // 2
    return statistics[:, :1], statistics[:, 1 : 1 + states], statistics[:, 1 + states :]


def fit_durations(forest: Forest, statistics: Floats, fallback: TiedGaussians) -> TiedGaussians:
    """Lu, equations 1 and 2."""
    means, variances = estimate(*duration_moments(statistics), DURATION_FLOOR)
    seen = statistics[:, :1] > 1e-2
    means = np.where(seen, means, fallback.means)
    return TiedGaussians(forest, means, np.where(seen, variances, fallback.variances))


@attrs.frozen(eq=False, slots=False)
class Hsmm:
    """`tied` has a tree a state for each space, and one tree for `DURATIONS`."""

    spaces: tuple[Space, ...]
    tied: Mapping[str, TiedGaussians]

    @property
    def states(self) -> int:
        return self.tied[DURATIONS].means.shape[1]

    @functools.cached_property
    def _coefficients(self) -> dict[str, Floats]:
        return {s.name: s.coefficients(self.tied[s.name]) for s in self.spaces if s.scored}

    def leaves(self, sentence: Sentence) -> dict[str, Ints]:
        """For each stream the leaf of each state, and for `DURATIONS` that of each phone."""
        return {name: t.forest.find(sentence.answers).ravel() for name, t in self.tied.items()}

    def observe(self, features: Features) -> dict[str, Floats]:
        return {space.name: space.rows(features) for space in self.spaces}

    def lattice(self, sentence: Sentence, rows: Mapping[str, Floats], scale: float = 1) -> Lattice:
        """`scale` multiplies the log emissions, for annealing."""
        frames = len(rows[self.spaces[0].name])
        sentence.graph.check_size(frames)
        leaves = self.leaves(sentence)
        thetas = np.hstack([theta[leaves[name]] for name, theta in self._coefficients.items()])
        emissions = (scale * thetas) @ np.hstack([rows[name] for name in self._coefficients]).T
        durations = self.tied[DURATIONS]
        means = durations.means[leaves[DURATIONS]].ravel()
        variances = durations.variances[leaves[DURATIONS]].ravel()
        longest = np.minimum(means + _LONGEST_SIGMAS * np.sqrt(variances), frames).astype(int)
        longest[np.repeat(sentence.pauses, self.states)] = frames
        biases = np.repeat(sentence.biases / self.states, self.states)
        return Lattice(sentence.graph, emissions, means, variances, longest, biases)

    def expect(
        self,
        sentence: Sentence,
        features: Features,
        beam: float,
        scale: float = 1,
        spaces: Sequence[Space] | None = None,
    ) -> tuple[float, Statistics]:
        """The E step: the log likelihood, and the statistics of each state of the sentence.

        They are gathered in `spaces`, if those are other than the model's own.
        """
        rows = self.observe(features)
        posterior = self.lattice(sentence, rows, scale).search(beam)
        if spaces not in (None, self.spaces):
            rows = {space.name: space.rows(features) for space in spaces or ()}
        statistics = {name: posterior.occupancy @ values for name, values in rows.items()}
        moments = posterior.moments.reshape(-1, self.states, 3)
        statistics[DURATIONS] = np.hstack([moments[:, :1, 0], moments[:, :, 1], moments[:, :, 2]])
        return posterior.log_likelihood, statistics

    def empty_statistics(self) -> Statistics:
        columns = {DURATIONS: 1 + 2 * self.states} | {s.name: s.columns for s in self.spaces}
        return {name: np.zeros((len(t.means), columns[name])) for name, t in self.tied.items()}

    def maximise(self, statistics: Statistics, floors: Mapping[str, Floats]) -> "Hsmm":
        """The M step, from statistics by leaf."""
        durations = self.tied[DURATIONS]
        tied = {DURATIONS: fit_durations(durations.forest, statistics[DURATIONS], durations)}
        for space in self.spaces:
            old = self.tied[space.name]
            tied[space.name] = space.fit(
                old.forest, statistics[space.name], floors[space.name], old
            )
        return Hsmm(self.spaces, tied)
