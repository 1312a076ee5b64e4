"""The HSMM's parameters, and the two steps of their re-estimation (Zen and others, 2007)."""

import functools
from collections.abc import Collection, Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Bools, Features, Floats, Ints, Model, Part
from sonorant.context import TiedGaussians
from sonorant.maths import STATIC
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm.lattice import Graph, Lattice
from sonorant_hmm.hsmm.spaces import Space, accumulated
from sonorant_hmm.parts import read_durations, read_states, write_durations, write_states

DURATION_FLOOR = np.array(1.0)
_LONGEST_SIGMAS = 10

Statistics = dict[str, Floats]
"""For each stream `(rows, columns)`. Each row is a sum of the space's φ."""


@attrs.frozen(eq=False)
class Sentence:
    """A graph with, for each phone, its answers, whether it is a pause, and a log weight."""

    graph: Graph
    answers: Bools
    pauses: Bools
    biases: Floats


def duration_space(states: int) -> Space:
    """Make the space of durations: one observation a phone, with a dimension a state."""
    return Space(DURATIONS, states, False, STATIC)


@attrs.frozen(eq=False, slots=False)
class Hsmm:
    """The model's parameters. `tied` has a tree a state for each space, and one of durations."""

    spaces: tuple[Space, ...]
    tied: Mapping[str, TiedGaussians]

    @property
    def states(self) -> int:
        return self.tied[DURATIONS].means.shape[1]

    @property
    def modelled(self) -> tuple[Space, ...]:
        """The spaces, and then the durations'."""
        return (*self.spaces, duration_space(self.states))

    @functools.cached_property
    def coefficients(self) -> dict[str, Floats]:
        """The coefficients θ of the log density, for each space that is scored."""
        return {s.name: s.coefficients(self.tied[s.name]) for s in self.spaces if s.scored}

    def only(self, names: Collection[str]) -> "Hsmm":
        """Return the model with these streams and no others."""
        spaces = tuple(space for space in self.spaces if space.name in names)
        return Hsmm(spaces, {n: t for n, t in self.tied.items() if n == DURATIONS or n in names})

    def leaves(self, sentence: Sentence) -> dict[str, Ints]:
        """Find the leaf of each state in each stream, and for `DURATIONS` that of each phone."""
        return {name: t.forest.find(sentence.answers).ravel() for name, t in self.tied.items()}

    def observe(self, features: Features) -> dict[str, Floats]:
        return {space.name: space.rows(features) for space in self.spaces}

    def lattice(self, sentence: Sentence, rows: Mapping[str, Floats], scale: float = 1) -> Lattice:
        """Score a sentence's states in each frame. `scale` multiplies those, for annealing."""
        frames = len(rows[self.spaces[0].name])
        sentence.graph.check_size(frames)
        leaves = self.leaves(sentence)
        # States that have the same leaves, as a repeated monophone's do, are scored once.
        own = np.column_stack([leaves[name] for name in self.coefficients])
        keys = own.view(f"V{own.itemsize * own.shape[1]}").ravel()
        _, firsts, copies = np.unique(keys, return_index=True, return_inverse=True)
        thetas = np.hstack([theta[leaves[n][firsts]] for n, theta in self.coefficients.items()])
        scores = (scale * thetas) @ np.hstack([rows[name] for name in self.coefficients]).T
        emissions = scores.take(copies, axis=0)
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
        """Do the E step: return the log likelihood, and the statistics of each state.

        They are gathered in `spaces`, if those are other than the model's own.
        """
        rows = self.observe(features)
        posterior = self.lattice(sentence, rows, scale).search(beam)
        if spaces not in (None, self.spaces):
            rows = {space.name: space.rows(features) for space in spaces or ()}
        statistics = {name: accumulated(posterior.occupancy, own) for name, own in rows.items()}
        moments = posterior.moments.reshape(-1, self.states, 3)
        statistics[DURATIONS] = np.hstack([moments[:, [0, 0], 0], *moments.transpose(2, 0, 1)[1:]])
        return posterior.log_likelihood, statistics

    def empty_statistics(self) -> Statistics:
        return {s.name: np.zeros((len(self.tied[s.name].means), s.columns)) for s in self.modelled}

    def maximise(self, statistics: Statistics, floors: Mapping[str, Floats]) -> "Hsmm":
        """Do the M step, from statistics by leaf. For durations it is Lu's equations 1 and 2."""
        floors, tied = {DURATIONS: DURATION_FLOOR, **floors}, {}
        for space in self.modelled:
            name, old = space.name, self.tied[space.name]
            tied[name] = space.fit(old.forest, statistics[name], floors[name], old)
        return Hsmm(self.spaces, tied)

    def to_parts(self) -> dict[str, Part]:
        """Make the parts that the `hmm` acoustic model and `diagonal` durations read."""
        streams = {space.name: (self.tied[space.name], space.windows) for space in self.spaces}
        return write_states(streams) | write_durations(self.tied[DURATIONS])

    @staticmethod
    def of(model: Model) -> "Hsmm":
        """Read the model in a voice's parts, with every stream scored."""
        streams = read_states(model)
        tied = {name: states for name, (states, _) in streams.items()}
        tied[DURATIONS] = read_durations(model)
        spaces = (Space(s.name, s.dims, s.msd, streams[s.name][1]) for s in model.layout.streams)
        return Hsmm(tuple(spaces), tied)
