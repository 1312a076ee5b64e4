"""A tree with one Gaussian in each leaf, for anything that is measured once on a note."""

import numpy as np

from sonorant.api import Bools, Floats
from sonorant.context import Forest, TiedGaussians, grow_gaussians

LAG, LENGTH, VIBRATO = "lag", "length", "vibrato"
"""The names of such trees in a part."""

_LEAST_NOTES = 20


def fit_tree(answers: Bools, samples: Floats, usual: Floats) -> TiedGaussians:
    """Grow a tree by MDL from `(notes, questions)` and `(notes, dims)`, or one leaf at `usual`."""
    if not len(samples):
        return TiedGaussians(Forest.leaf(), usual[None], np.ones((1, len(usual))))
    return grow_gaussians(answers, samples, 0.1 * samples.var(axis=0) + 1e-12, _LEAST_NOTES)
