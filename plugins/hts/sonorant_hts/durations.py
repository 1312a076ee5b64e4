"""State durations, rounded as hts_engine 1.10 rounds them."""

import heapq
import math
from typing import Any

import numpy as np

from sonorant.api import DurationModel, Floats, Ints, Model, Phones, SonorantError
from sonorant.maths import total_frames
from sonorant_hmm.parts import DURATIONS_PART, read_durations

_LONGEST = 1e12


def nearest(durations: Floats) -> Ints:
    """Round each duration to max(1, ⌊d + ½⌋), carrying no remainder."""
    return np.clip(np.floor(durations + 0.5), 1, _LONGEST).astype(np.int64)


def total(values: Floats) -> float:
    """Sum the values in order, as the reference does, so that near ties fall the same way."""
    return float(np.cumsum(values)[-1])


def fitted(means: Floats, variances: Floats, length: float) -> Ints:
    """Return durations that sum to `length` rounded, or to one a state if that is more.

    They start as μ + ρσ² rounded (Lu, equations 5 and 6). Then single frames go to, or come from,
    the state that this leaves nearest to ρ.
    """
    frames = math.floor(min(length, _LONGEST) + 0.5)
    if frames <= means.size:
        return np.ones(means.shape, np.int64)
    variances = np.maximum(variances, 1e-19)
    rho = (frames - total(means)) / total(variances)
    durations = nearest(means + rho * variances).ravel()
    missing = frames - int(durations.sum())
    if abs(missing) > 100 * (means.size + 10_000):
        raise SonorantError("the duration model's means are out of all proportion")
    step = 1 if missing > 0 else -1
    counts = durations.tolist()
    centres, spreads = means.ravel().tolist(), variances.ravel().tolist()

    def offer(state: int) -> tuple[float, int]:
        after = counts[state] + step
        return abs(rho - (after - centres[state]) / spreads[state]) if after else math.inf, state

    offers = list(map(offer, range(len(counts))))
    heapq.heapify(offers)
    for _ in range(abs(missing)):
        state = offers[0][1]
        counts[state] += step
        heapq.heapreplace(offers, offer(state))
    return np.array(counts, np.int64).reshape(means.shape)


class HtsDurations(DurationModel):
    """The `diagonal` model's Gaussians, rounded as hts_engine rounds them."""

    name = "hts"
    needs = (DURATIONS_PART,)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._tied = read_durations(model)

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        leaves = self._tied.forest.find(phones.answers)[:, 0]
        means, variances = self._tied.means[leaves], self._tied.variances[leaves]
        if frames is not None:
            return fitted(means, variances, total_frames(means, speed, frames))
        plain = nearest(means)
        if speed == 1:
            return plain
        # Near speed 1, rounding could make faster speech longer, as it does in hts_engine.
        bound = min if speed > 1 else max
        return fitted(means, variances, bound(total(means) / speed, float(plain.sum())))
