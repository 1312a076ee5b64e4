"""Keeps generation with GV from putting an utterance's missing variance into a few frames.

The objective is as content with one wild frame as with many livelier ones, and it picks the frame
where the model is least sure. Such a frame can be 30 dB too loud, which is heard as a click.
"""

import functools

import numpy as np

from sonorant.api import Floats, kernel

_powers = kernel("sonorant_gv._levels", "powers", "int int int int f8 f4 f4")

_BINS_A_DIMENSION = 1.5
# The kernel takes so many bins at a time.
_COLUMNS = 64


@functools.lru_cache(maxsize=8)
def _cosines(dims: int, bins: int) -> Floats:
    angles = np.outer(np.arange(dims), (np.arange(bins + -bins % _COLUMNS) + 0.5) * np.pi / bins)
    return (2 * np.cos(angles)).astype(np.float32)


def levels(cepstra: Floats) -> Floats:
    """Return the mean power in dB `(frames,)` over the warped axis, of `(frames, dims)`.

    It is the mean of exp 2Σ c(m) cos mω, over 1.5 frequencies ω for each dimension.
    """
    frames, dims = cepstra.shape
    cosines = _cosines(dims, bins := round(_BINS_A_DIMENSION * dims))
    powers, cepstra = np.empty(frames, np.float32), np.ascontiguousarray(cepstra, float)
    _powers(frames, dims, bins, cosines.shape[1], cepstra, cosines, powers)
    return 10 * np.log10(powers)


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
