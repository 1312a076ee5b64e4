"""A tree with one Gaussian in each leaf, for anything that is measured once on a note."""

import math

import numpy as np

from sonorant.api import Bools, Floats
from sonorant.context import Forest, TiedGaussians, grow_tree
from sonorant.maths import estimate, fitted_log_likelihood

LAG, LENGTH, VIBRATO = "lag", "length", "vibrato"
"""The names of such trees in a part."""

_LEAST_NOTES = 20


def fit_tree(answers: Bools, samples: Floats, usual: Floats) -> TiedGaussians:
    """By MDL, from `(notes, questions)` and `(notes, dims)`. With no notes the mean is `usual`."""
    count, dims = len(samples), len(usual)
    if not count:
        return TiedGaussians(Forest.leaf(), usual[None], np.ones((1, dims)))
    floor = 0.1 * samples.var(axis=0) + 1e-12

    def moments(sums: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        return sums[:, :1], sums[:, 1 : 1 + dims], sums[:, 1 + dims :], floor

    forest, sums = grow_tree(
        answers,
        np.column_stack([np.ones(count), samples, samples**2]),
        lambda sums: fitted_log_likelihood(*moments(sums)).sum(axis=1),
        dims * math.log(max(count, 2)),
        _LEAST_NOTES,
    )
    return TiedGaussians(forest, *estimate(*moments(sums)))
