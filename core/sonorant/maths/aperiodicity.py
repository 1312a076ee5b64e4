"""Band aperiodicity: the noise's share of the amplitude in dB, at a few frequencies."""

from collections.abc import Sequence

import numpy as np

from sonorant.base.arrays import Floats

PERIODIC_DB = -60.0


def aperiodicity_at(values: Floats, bands: Sequence[float], hertz: Floats, rate: int) -> Floats:
    """The share `(frames, hertz)`, from dB `(frames, bands)`.

    It is linear in dB between the bands, −60 dB at 0 Hz, and 0 dB at half the rate.
    """
    knots = [0, *bands, rate / 2]
    basis = np.array([np.interp(hertz, knots, row) for row in np.eye(len(knots))])
    decibels = np.clip(values, PERIODIC_DB, 0) @ basis[1:-1] + PERIODIC_DB * basis[0]
    return np.exp(decibels * (np.log(10) / 20))
