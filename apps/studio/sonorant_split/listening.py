"""What a window sounds like, with no text to go by."""

import functools

import attrs
import numpy as np

from sonorant.api import Array, Floats, Ints
from sonorant_split.acoustics import PAUSE, STATES, Gaussians, merge_pauses, state_columns
from sonorant_split.search import Graph

_WORST_FRAME = -16.0
_PHONE_COST = 8.0
_TEMPERATURE = 0.6
_DOUBT = 0.25
UNITS_A_NAT = 4


@attrs.frozen(eq=False)
class Hearing:
    """A window's acoustic scores.

    `scores` is `(frames, states)`: log densities, less that of the best free string of phones.
    So the right words score a little under 0, and wrong ones far under. `pauses` is the best pause
    state at each frame. `profile` is `(sounds, phones)`: for each phone of the free string, the log
    odds that the text has each phone there, in whole units.
    """

    scores: Floats
    pauses: Ints
    profile: Array


@functools.lru_cache(maxsize=4)
def _phone_loop(phones: int) -> Graph:
    graph = Graph()
    loop = graph.junction((Graph.START, 0.0))
    graph.connect(graph.chain(loop, state_columns((PAUSE,))), loop)
    for phone in range(1, phones):
        graph.connect(graph.chain(loop, state_columns((phone,))), loop, -_PHONE_COST)
    return graph


def _profile(scores: Floats, path: Ints, shares: Floats) -> Array:
    starts = np.flatnonzero(np.diff(path, prepend=-1))
    states = np.add.reduceat(scores, starts) / np.diff(starts, append=len(path))[:, None]
    # Each sound is three runs of frames, and each run is scored by that state of every phone.
    runs = states.reshape(-1, STATES, len(shares), STATES)[path[starts[::STATES]] >= STATES]
    likelihoods = np.exp(_TEMPERATURE * np.einsum("nsps->np", runs) / STATES, dtype=float)
    odds = likelihoods / (likelihoods @ shares)[:, None]
    return np.rint(UNITS_A_NAT * np.log(_DOUBT + (1 - _DOUBT) * odds).clip(max=4)).astype(np.int16)


def free_scores(frames: Floats, models: Gaussians) -> tuple[Floats, Ints, Ints | None]:
    """Return a `Hearing`'s scores and pauses, and the states of the best free string of phones."""
    scores = models.log_densities(frames)
    pauses = merge_pauses(scores)
    scores = np.maximum(scores - scores.max(axis=1, keepdims=True), _WORST_FRAME)
    if (path := _phone_loop(len(models.means) // STATES).best_path(scores)) is not None:
        scores -= np.take_along_axis(scores, path[:, None], axis=1)
    return scores, pauses, path


def listen(frames: Floats, models: Gaussians, shares: Floats) -> Hearing:
    """Score cepstra `(frames, dims)`. `shares` is `(phones,)`: how common each is in the text."""
    scores, pauses, path = free_scores(frames, models)
    if path is None:
        return Hearing(scores, pauses, np.zeros((0, len(shares)), np.int16))
    return Hearing(scores, pauses, _profile(scores, path, shares))
