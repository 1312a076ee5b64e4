"""From real durations to whole frames."""

import math

import numpy as np

from sonorant.api import Floats, Ints, SonorantError


def total_frames(means: Floats, speed: float, frames: int | None) -> int:
    """The length to meet: `frames`, or Σμ/speed (Lu, equation 16) but no less than one a state."""
    if frames is None:
        return max(math.floor(min(means.sum() / speed, 1e15) + 0.5), means.size)
    if frames < means.size:
        raise SonorantError(f"{frames} frames are too few for {means.size} states")
    return frames


def whole_frames(durations: Floats, total: int) -> Ints:
    """Round durations, each at least 1 and summing to `total`, so that both still hold.

    Those with the largest fractions go up.
    """
    whole = np.maximum(np.floor(durations), 1).astype(np.int64)
    order = np.argsort((whole - durations).ravel(), kind="stable")
    whole.flat[order[: max(total - whole.sum(), 0)]] += 1
    # Only rounding error, at extreme variances, leaves anything over.
    whole.flat[whole.argmax()] += total - whole.sum()
    return whole
