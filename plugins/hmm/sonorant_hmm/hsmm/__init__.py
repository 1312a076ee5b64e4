"""The multi-stream hidden semi-Markov model, for trainers that re-estimate or re-cluster it."""

from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm.aligner import state_occupancies
from sonorant_hmm.hsmm.lattice import Lattice
from sonorant_hmm.hsmm.model import Hsmm, Sentence
from sonorant_hmm.hsmm.passes import (
    Expectation,
    OnTheAlignment,
    Totals,
    expect_groups,
    global_variances,
    mean_global_variance,
)
from sonorant_hmm.hsmm.sentences import full_context
from sonorant_hmm.hsmm.spaces import Space
from sonorant_hmm.hsmm.tying import Tying, TyingOptions

__all__ = [
    "DURATIONS",
    "Expectation",
    "Hsmm",
    "Lattice",
    "OnTheAlignment",
    "Sentence",
    "Space",
    "Totals",
    "Tying",
    "TyingOptions",
    "expect_groups",
    "full_context",
    "global_variances",
    "mean_global_variance",
    "state_occupancies",
]
