"""Which phones a recording holds, and when."""

import attrs

from sonorant.base.arrays import Ints

ALIGNMENT = "alignment"
"""What a trainer provides by aligning the examples. Unlike a part, it is not stored."""

ALIGNER = "aligner"
"""The part from which `Trainer.aligner` is built."""


@attrs.frozen(eq=False)
class Alignment:
    """The choice made in each slot of a transcript, and the durations `(phones, states)`."""

    choices: tuple[int, ...]
    durations: Ints
