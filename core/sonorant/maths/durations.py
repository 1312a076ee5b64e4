"""From distributions of durations to whole frames."""

import math

import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError


def total_frames(means: Floats, speed: float, frames: int | None) -> int:
    """Choose the length: `frames`, or else Σμ/speed (Lu, equation 16), at least one a state."""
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
    missing = total - int(whole.sum())
    raised = (whole - durations).ravel().argsort(kind="stable")[: max(missing, 0)]
    whole.flat[raised] += 1
    # Only rounding error, at extreme variances, leaves anything over.
    if missing != len(raised):
        whole.flat[whole.argmax()] += missing - len(raised)
    return whole


def stretch(means: Floats, variances: Floats, total: int) -> Floats:
    """Share `total` frames among states: d = μ + ρσ², ρ = (T − Σμ)/Σσ² (Lu, equations 5 and 6).

    A state that would fall under one frame is held there, and ρ is found again for the rest.
    """
    durations = means + (total - means.sum()) / variances.sum() * variances
    if durations.min(initial=1) >= 1:
        return durations
    free = durations > 1
    durations = np.ones(means.shape)
    while free.any():
        rho = (total - (~free).sum() - means[free].sum()) / variances[free].sum()
        durations = np.where(free, means + rho * variances, 1.0)
        if durations.min() >= 1:
            break
        free &= durations > 1
    return np.maximum(durations, 1)


def state_durations(means: Floats, variances: Floats, speed: float, frames: int | None) -> Ints:
    """Turn independent Gaussians `(phones, states)` into whole frames, as a duration model must."""
    total = total_frames(means, speed, frames)
    return whole_frames(stretch(means, variances, total), total)
