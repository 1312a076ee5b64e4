"""The Viterbi algorithm, through a chain of states and through a free loop of phones."""

import numpy as np

from sonorant.api import Bools, Floats, Ints


def through_chain(scores: Floats, optional: Bools) -> Ints | None:
    """The best state for each frame, `(frames,)`, or None if there are too few frames.

    `scores` is log likelihoods `(frames, states)`. The path visits the states in order, and may
    pass over one that is `optional` `(states,)`. No two optional states are neighbours.
    """
    frames, states = scores.shape
    best = np.full(states + 2, -np.inf)
    best[2] = scores[0, 0]
    if optional[0]:
        best[3] = scores[0, 1]
    leap = np.where(np.append(False, optional[:-1]), 0, -np.inf)
    steps = np.zeros((frames, states), np.int8)
    for frame in range(1, frames):
        stay, step, skip = best[2:], best[1:-1], best[:-2] + leap
        moved = np.maximum(step, skip)
        steps[frame] = (moved > stay) * (1 + (skip > step))
        best[2:] = np.maximum(stay, moved) + scores[frame]
    state = states - 1 - int(optional[-1] and best[-2] > best[-1])
    if best[2 + state] == -np.inf:
        return None
    path = np.empty(frames, np.int64)
    for frame in reversed(range(frames)):
        path[frame] = state
        state -= int(steps[frame, state])
    return path


def through_loop(scores: Floats) -> float:
    """The score of the best path through any sequence of whole phones.

    `scores` is log likelihoods `(frames, phones, states)`.
    """
    best = np.full(scores.shape[1:], -np.inf)
    best[:, 0] = scores[0, :, 0]
    entering = np.empty_like(best)
    for frame in scores[1:]:
        entering[:, 0], entering[:, 1:] = best[:, -1].max(), best[:, :-1]
        best = np.maximum(best, entering) + frame
    return float(best[:, -1].max())
