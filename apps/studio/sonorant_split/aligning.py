"""Forced alignment of a short recording with its known phones."""

from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats, Ints
from sonorant_split.acoustics import PAUSE, STATES, Gaussians, merge_pauses, state_columns
from sonorant_split.search import Graph

Slots = Sequence[Sequence[Sequence[int]]]
"""For each word or pause, the ways to say it, as phones' numbers. An empty way passes over it."""


def best_states(scores: Floats, slots: Slots) -> Ints | None:
    """Return the Viterbi path `(frames,)` for scores `(frames, states)`, or None if too short."""
    graph, node = Graph(), Graph.START
    for slot in slots:
        ends = [graph.chain(node, state_columns(way)) for way in slot]
        node = graph.junction(*((end, 0.0) for end in ends))
    path = graph.best_path(scores)
    return None if path is None else np.array(graph.columns)[path]


def aligned_states(frames: Floats, slots: Slots, models: Gaussians) -> Ints:
    """Return the state `(frames,)` of each of the cepstra, or all -1 if they are too few."""
    densities = models.log_densities(frames)
    pauses = merge_pauses(densities)
    if (states := best_states(densities, slots)) is None:
        return np.full(len(frames), -1)
    return np.where(states // STATES == PAUSE, pauses, states)


def even_states(frames: Floats, slots: Slots) -> Ints:
    """Guess each frame's state with no models: quiet ends are pauses, and phones share the rest.

    The first and the last slot are pauses.
    """
    loud = np.flatnonzero(frames[:, 0] > -1)
    columns = np.array([c for slot in slots[1:-1] for c in state_columns(slot[0])])
    states = np.digitize(frames[:, 0], np.percentile(frames[:, 0], [4, 10]))
    span = loud[-1] - loud[0]
    states[loud[0] : loud[-1]] = columns[np.arange(span) * len(columns) // span]
    return states
