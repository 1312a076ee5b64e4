"""Makes speech louder without clipping it."""

import warnings

import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantWarning

_CEILING = 0.99
# Speech peaks for a moment at each pitch pulse, so turning down only those costs little loudness.
_REACH_SECONDS = 0.0005
_ROUNDS = 6
_MOST_DRIVE = 2.0
_TOLERANCE_DB = 1.0


def limited(samples: Floats, reach: int) -> Floats:
    """Dip the gain smoothly around each peak that would pass the ceiling.

    The gain is the least that is allowed within `reach`, averaged over `reach`. So it is never more
    than a sample allows.
    """
    allowed = _CEILING / np.maximum(np.abs(samples), _CEILING)
    padded, window = np.pad(allowed, 2 * reach, "edge"), np.hanning(2 * reach + 3)[1:-1]
    least = np.lib.stride_tricks.sliding_window_view(padded, len(window)).min(axis=1)
    return samples * np.convolve(least, window / window.sum(), "valid")


def amplified(samples: Floats, gains: Floats, rate: int) -> Floats:
    """Multiply `samples` by `gains`, both `(samples,)`, and keep them within full scale.

    Where a gain is over 1 and peaks must be limited, the rest is driven harder to make up the
    power. A warning says so if that cannot be done.
    """
    wanted, louder = samples * gains, gains > 1
    if np.abs(wanted).max(initial=0) <= 1:
        return wanted
    reach, drive = max(round(_REACH_SECONDS * rate), 1), 1.0
    for _ in range(_ROUNDS):
        result = limited(wanted * (1 + (drive - 1) * np.clip(8 * (gains - 1), 0, 1)), reach)
        short = float(np.linalg.norm(wanted[louder]) / np.linalg.norm(result[louder]))
        drive = min(drive * short, _MOST_DRIVE)
    if 20 * np.log10(short) > _TOLERANCE_DB:
        message = "the volume is held down, since the speech would pass full scale"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    return result
