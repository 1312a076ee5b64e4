"""Keeps generation with GV from putting an utterance's missing variance into a few frames.

The objective is as content with one wild frame as with many livelier ones, and it picks the frame
where the model is least sure. Such a frame can be 30 dB too loud, which is heard as a click.
"""

import functools

import numpy as np

from sonorant.api import Floats

_BINS_A_DIMENSION = 1.5


@functools.lru_cache(maxsize=8)
def _cosines(dims: int) -> Floats:
    bins = round(_BINS_A_DIMENSION * dims)
    angles = np.outer(np.arange(dims), (np.arange(bins) + 0.5) * np.pi / bins)
    return (2 * np.cos(angles)).astype(np.float32)


def levels(cepstra: Floats) -> Floats:
    """Return the mean power in dB `(frames,)` over the warped axis, of `(frames, dims)`."""
    logs = cepstra.astype(np.float32) @ _cosines(cepstra.shape[1])
    return 10 * np.log10(np.exp(logs.clip(-80, 80)).mean(axis=1))


def without_clicks(cepstra: Floats, most_likely: Floats, headroom: float) -> Floats:
    """Move frames towards the ML ones, until none is over `headroom` dB louder than its own.

    A level is convex in the cepstrum, so going back by a share of the way takes off at least that
    share of the excess. If no frame is moved, the result is `cepstra` itself.
    """
    excess = levels(cepstra) - levels(most_likely)
    if (loud := excess > headroom).any():
        cepstra, kept = cepstra.copy(), (headroom / excess[loud])[:, None]
        cepstra[loud] = most_likely[loud] + kept * (cepstra - most_likely)[loud]
    return cepstra
