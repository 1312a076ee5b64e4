"""Regression windows: the W of o = Wc (Toda, equations 1 to 5).

A window is an odd number of coefficients centred on the current frame.
"""

import math
from collections.abc import Iterable

import numpy as np

from sonorant.base.arrays import Bools, Floats
from sonorant.base.errors import SonorantError

Windows = tuple[tuple[float, ...], ...]

STATIC: Windows = ((1.0,),)
DELTAS: Windows = ((1.0,), (-0.5, 0.0, 0.5), (1.0, -2.0, 1.0))
"""The static, delta and delta-delta windows of Toda's footnote 1."""

MAX_WINDOWS = 8
MAX_WIDTH = 31


def as_windows(rows: Iterable[Iterable[float]]) -> Windows:
    """Check rows of coefficients from a file or an option, and return them as windows."""
    windows = tuple(tuple(map(float, row)) for row in rows)
    if windows[:1] != STATIC or len(windows) > MAX_WINDOWS:
        raise SonorantError(f"there must be 1 to {MAX_WINDOWS} windows, and the first must be [1]")
    for window in windows:
        if len(window) % 2 == 0 or len(window) > MAX_WIDTH or not all(map(math.isfinite, window)):
            raise SonorantError(f"a window needs an odd count of numbers, at most {MAX_WIDTH}")
    return windows


def window_masks(present: Bools, windows: Windows) -> Bools:
    """Mark where a window covers only `present` frames: `(frames,)` to `(frames, windows)`."""
    frames = len(present)
    masks = np.zeros((len(windows), frames), bool)
    for mask, window in zip(masks, windows, strict=True):
        if (inner := frames - len(window) + 1) > 0:
            inside = mask[len(window) // 2 :][:inner]
            inside[:] = present[:inner]
            for lag in range(1, len(window)):
                np.logical_and(inside, present[lag : lag + inner], out=inside)
    return masks.T.copy()


def apply_windows(statics: Floats, windows: Windows) -> tuple[Floats, Bools]:
    """Compute the observations o = Wc of statics `(frames, dims)`, which are NaN if unvoiced.

    Returns `(frames, windows, dims)`, and the mask `(frames, windows)` of the entries that are
    defined. The others are zero.
    """
    frames, dims = statics.shape
    present = ~np.isnan(statics[:, 0])
    values = np.asarray(statics if present.all() else np.where(present[:, None], statics, 0), float)
    observed = np.zeros((frames, len(windows), dims))
    for index, window in enumerate(windows):
        reach, inner = len(window) // 2, frames - len(window) + 1
        for lag, weight in enumerate(window):
            if weight and inner > 0:
                observed[reach : reach + inner, index] += weight * values[lag : lag + inner]
    masks = window_masks(present, windows)
    observed[~masks] = 0.0
    return observed, masks
