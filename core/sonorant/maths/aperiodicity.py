"""Band aperiodicity: the noise's share of the amplitude in dB, at a few frequencies."""

import functools
from collections.abc import Sequence

import numpy as np

from sonorant.base.arrays import Floats

PERIODIC_DB = -60.0


@functools.lru_cache(maxsize=32)
def _basis(knots: tuple[float, ...], hertz: bytes) -> Floats:
    """Build the matrix `(knots, hertz)` from dB at the knots to nepers at each frequency."""
    rows = [np.interp(np.frombuffer(hertz), knots, row) for row in np.eye(len(knots))]
    return np.array(rows) * (np.log(10) / 20)


def aperiodicity_at(values: Floats, bands: Sequence[float], hertz: Floats, rate: int) -> Floats:
    """Interpolate the noise's share `(frames, hertz)` from its dB `(frames, bands)`.

    It is linear in dB between the bands, −60 dB at 0 Hz, and 0 dB at half the rate.
    """
    basis = _basis((0, *bands, rate / 2), np.asarray(hertz, float).tobytes())
    return np.exp(values.clip(PERIODIC_DB, 0) @ basis[1:-1] + PERIODIC_DB * basis[0])
