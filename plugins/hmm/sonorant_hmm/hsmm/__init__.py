"""The multi-stream MSD-HSMM. These names are for the bundled plugins, and may change."""

from sonorant_hmm.hsmm.lattice import Lattice
from sonorant_hmm.hsmm.model import DURATIONS, Hsmm, Sentence
from sonorant_hmm.hsmm.passes import (
    Expectation,
    expect_groups,
    global_variances,
    mean_global_variance,
)
from sonorant_hmm.hsmm.spaces import Space
from sonorant_hmm.hsmm.tying import Tying, TyingOptions

__all__ = [
    "DURATIONS",
    "Expectation",
    "Hsmm",
    "Lattice",
    "Sentence",
    "Space",
    "Tying",
    "TyingOptions",
    "expect_groups",
    "global_variances",
    "mean_global_variance",
]
