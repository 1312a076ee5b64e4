"""The sentence HSMM: a graph of states, each held for a Gaussian number of frames.

P(o, q) = Π N(dᵢ; mᵢ, σᵢ²) Π b(oₜ) over the states of a path and their frames (Tokuda's slides).
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Ints, SonorantError, kernel

_search = kernel(
    "sonorant_hmm.hsmm._lattice", "search", "int int int double i8 i8 f8 f8 f8 f8 i8 f8 f8 f8"
)

Slots = Sequence[Sequence[Sequence[str]]]

MAX_CELLS = 100_000_000


@attrs.frozen(eq=False)
class Graph:
    """The states of every alternative of every slot, phone by phone.

    `origins` `(phones, 2)` is each phone's slot and alternative. The nodes are the start, then the
    states, then the end. The successors of node j are `successors[edges[j]:edges[j + 1]]`.
    """

    phones: list[str]
    origins: Ints
    edges: Ints
    successors: Ints

    @classmethod
    def of(cls, slots: Slots, states: int) -> "Graph":
        phones: list[str] = []
        origins = []
        following: list[list[int]] = [[]]
        tails = [0]
        for position, slot in enumerate(slots):
            ends = [] if all(slot) else list(tails)
            for index, alternative in enumerate(slot):
                if not alternative:
                    continue
                first, count = len(following), len(alternative) * states
                for tail in tails:
                    following[tail].append(first)
                following += [[node] for node in range(first + 1, first + count)] + [[]]
                ends.append(first + count - 1)
                phones += alternative
                origins += [(position, index)] * len(alternative)
            tails = ends
        for tail in tails:
            following[tail].append(len(following))
        edges = np.cumsum([0, *map(len, following)], dtype=np.int64)
        successors = np.array([node for nodes in following for node in nodes], np.int64)
        return cls(phones, np.array(origins, int).reshape(-1, 2), edges, successors)

    @classmethod
    def chain(cls, phones: Sequence[str], states: int) -> "Graph":
        return cls.of([[phones]], states)

    def check_size(self, frames: int) -> None:
        if len(self.edges) * frames > MAX_CELLS:
            raise SonorantError("the text and audio are too long to align: cut them into sentences")


@attrs.frozen(eq=False)
class Posterior:
    """The result of a search: the likelihood, and how each state was occupied.

    `moments` `(states, 3)` is Σγ, Σγd and Σγd² over each state's segments, d frames long.
    `occupancy` is γ `(states, frames)`. Viterbi leaves it empty, since its moments are the path.
    """

    log_likelihood: float
    occupancy: Floats
    moments: Floats


@attrs.frozen(eq=False)
class Lattice:
    """A graph with log emissions `(states, frames)`.

    The other arrays are `(states,)`: the duration's mean, variance and limit, and a log weight for
    passing through the state.
    """

    graph: Graph
    emissions: Floats
    means: Floats
    variances: Floats
    longest: Ints
    biases: Floats

    def search(self, beam: float = math.inf, viterbi: bool = False) -> Posterior:
        """Run forward-backward, or Viterbi. If the beam or limits leave no path, drop them."""
        states, frames = self.emissions.shape
        values = [np.require(v, float, "C") for v in (self.means, self.variances, self.biases)]
        shapes = {v.shape for v in (*values, self.longest, self.graph.edges[2:])}
        if shapes != {(states,)}:
            raise ValueError("every state needs its emissions and its duration")
        emissions = np.require(self.emissions, float, "C")
        if not all(np.isfinite(v).all() for v in (emissions, *values)) or values[1].min() <= 0:
            raise SonorantError("the model gives it no finite likelihood")
        inputs = self.graph.edges, self.graph.successors, emissions, *values
        limits = np.clip(self.longest, 1, frames).astype(np.int64)
        likelihood, moments = np.zeros(1), np.zeros((states, 3))
        occupancy = np.zeros((0, 0) if viterbi else (states, frames))
        outputs = likelihood, occupancy, moments
        for width, longest in ((beam, limits), (math.inf, np.full_like(limits, frames))):
            if not _search(viterbi, states + 2, frames, width, *inputs, longest, *outputs):
                return Posterior(float(likelihood[0]), occupancy, moments)
        raise SonorantError("the audio is too short for its text")
