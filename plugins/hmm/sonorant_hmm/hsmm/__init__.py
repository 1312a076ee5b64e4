"""The multi-stream MSD-HSMM. These names are for trainers that extend it."""

from sonorant_hmm.hsmm.lattice import Lattice
from sonorant_hmm.hsmm.model import DURATIONS, Hsmm, Sentence
from sonorant_hmm.hsmm.passes import (
    Expectation,
    expect_groups,
    global_variances,
    mean_global_variance,
)
from sonorant_hmm.hsmm.spaces import Space
from sonorant_hmm.hsmm.tying import Splitting, Tying, TyingOptions

__all__ = [
    "DURATIONS",
    "Expectation",
    "Hsmm",
    "Lattice",
    "Sentence",
    "Space",
    "Splitting",
    "Tying",
    "TyingOptions",
    "expect_groups",
    "global_variances",
    "mean_global_variance",
]
