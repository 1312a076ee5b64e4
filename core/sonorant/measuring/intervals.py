"""The paired bootstrap (Efron and Tibshirani, 1993; Bisani and Ney, 2004)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sonorant.base.arrays import Floats

_DRAWS = 2000
# With fewer sentences, the resamplings are too much alike to show the spread.
_FEWEST = 5


class Difference(NamedTuple):
    """One system's figure less another's, and its 95% interval if there is one."""

    value: float
    low: float | None
    high: float | None

    def __format__(self, spec: str) -> str:
        value, low, high = (x if x is None else format(x, f"+{spec or '.3f'}") for x in self)
        return f"{value}" if low is None else f"{value} [{low}, {high}]"


def paired_difference(
    ours: Floats, theirs: Floats, value: Callable[[Floats], float | None]
) -> Difference | None:
    """Subtract two systems' figures, each the `value` of its sums `(sentences, ...)` added up.

    The interval is the middle 95% of that difference, when the same sentences are drawn again for
    both. It shows the chance in the choice of sentences, and not that in training.
    """

    def gaps(weights: Floats) -> list[float]:
        first, second = (map(value, np.tensordot(weights, sums, 1)) for sums in (ours, theirs))
        return [
            a - b for a, b in zip(first, second, strict=True) if a is not None and b is not None
        ]

    if not (count := len(ours)) or not (whole := gaps(np.ones((1, count)))):
        return None
    if count < _FEWEST:
        return Difference(whole[0], None, None)
    drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _DRAWS)
    low, high = np.quantile(gaps(drawn.astype(float)), [0.025, 0.975])
    return Difference(whole[0], float(low), float(high))
