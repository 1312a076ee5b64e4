"""Which phones a recording holds, and when."""

from typing import Any

import attrs

from sonorant.base.arrays import Ints
from sonorant.context.utterance import Transcript, Utterance

ALIGNMENT = "alignment"
"""What a trainer provides by aligning the examples. Unlike a part, it is not stored."""

ALIGNER = "aligner"
"""The part from which `Trainer.aligner` is built."""


@attrs.frozen(eq=False)
class Alignment:
    """The choice made in each slot of a transcript, and the durations `(phones, states)`.

    `marks` are the values of the front end's `Marking`, if a trainer has found them in the audio.
    """

    choices: tuple[int, ...]
    durations: Ints
    marks: tuple[bool, ...] = ()

    def utterance(self, frontend: Any, transcript: Transcript) -> Utterance:
        """Return the contexts that a front end gives for these choices and marks."""
        if self.marks:
            return frontend.marking(transcript, self.choices).utterance(self.marks)
        return frontend.realise(transcript, self.choices)
