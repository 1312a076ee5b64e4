"""What a front end makes of text."""

import enum
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Bools, Ints


@attrs.frozen
class Context:
    """One phone and its surroundings.

    Questions are asked of `label`. `word` indexes the utterance's words. `end` is the time in
    seconds at which the phone must end, where a label file gives one. A run of phones with the same
    `rise` ends at least so many semitones over the utterance's usual pitch. A negative one
    is a fall: towards its end, the run climbs no more than that from its lowest point.
    """

    label: str
    phone: str
    pause: bool = False
    word: int | None = None
    end: float | None = None
    rise: float = attrs.field(default=0.0, eq=False)


class Ending(enum.IntEnum):
    """What ends with an utterance. The greater it is, the longer the pause before the next."""

    PHRASE = 0
    SENTENCE = 1
    PARAGRAPH = 2


@attrs.frozen
class Utterance:
    """The phones that are generated together, usually one sentence with a pause at each end.

    A front end need not mark the `ending` of a paragraph at the end of a passage.
    """

    contexts: tuple[Context, ...]
    words: tuple[str, ...] = ()
    ending: Ending = attrs.field(default=Ending.SENTENCE, eq=False)

    @property
    def labels(self) -> list[str]:
        return [context.label for context in self.contexts]

    def speech(self, durations: Ints) -> Bools:
        """Mark the frames that are speech, `(frames,)`, given durations `(phones, states)`."""
        spoken = np.array([not context.pause for context in self.contexts], bool)
        return spoken.repeat(durations.sum(axis=1))


@attrs.frozen
class Transcript:
    """Every way in which a recording's text may have been spoken.

    Each slot lists alternative phone sequences, the likeliest first: the pronunciations of a
    word, or `((), ("pau",))` for an optional pause. An aligner picks one from each slot.
    `pauses` names the phones that are silence. `language` is set if the voice has several.
    """

    text: str
    slots: tuple[tuple[tuple[str, ...], ...], ...]
    pauses: tuple[str, ...] = ()
    language: str = ""

    def phones(self, choices: Sequence[int]) -> list[str]:
        """Return the phones that result from one choice for each slot."""
        return [p for slot, i in zip(self.slots, choices, strict=True) for p in slot[i]]
