"""How the tree of the full-covariance model is grown."""

import attrs

from sonorant.api import option


@attrs.frozen
class FullOptions:
    mdl: float = option(
        1.0, "Factor on the MDL penalty. Less grows a larger tree.", least=0, training=True
    )
    samples: str = option(
        "viterbi", "A phone's durations: the best path's, or the paper's, from occupancies.",
        choices=("viterbi", "occupancy"), training=True,
    )  # fmt: skip
    least_phones: float = option(5.0, "Least occupancy of a leaf.", least=0, training=True)
    prior: float = option(
        2.0, "Phones of the pooled covariance added to each leaf.", least=0, training=True
    )
    floor: float = option(
        1.0, "Least variance in any direction, in frames².", least=0.01, most=100, training=True
    )
