"""One voice's alignment of a corpus, carried over to the frames and states of another voice."""

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.context.utterance import Transcript
from sonorant.interfaces import Alignment, Frontend
from sonorant.interfaces.abilities import HasMarks
from sonorant.interfaces.example import Example
from sonorant.model.streams import Layout


def redivided(seconds: Floats, layout: Layout, frames: int) -> Ints | None:
    """Turn states' lengths `(phones, any states)` into `frames` of a layout `(phones, states)`.

    Each edge keeps its time and its share of the phone, as nearly as a frame a state allows.
    Return None if there are too few frames.
    """
    phones, count = len(seconds), len(seconds) * layout.states
    if frames < count:
        return None
    places = np.linspace(0, phones, seconds.size + 1)
    times = np.interp(np.linspace(0, phones, count + 1), places, np.append(0, seconds.cumsum()))
    # What each edge has beyond one frame for every state before it can only grow.
    spare = np.rint(times / layout.seconds(1)).astype(int) - np.arange(count + 1)
    spare = np.minimum(np.maximum.accumulate(spare), frames - count)
    spare[-1] = frames - count
    return (np.diff(spare) + 1).reshape(phones, -1).astype(np.int32)


@attrs.frozen(eq=False)
class Timing:
    """What an aligner found in one recording. `frame_seconds` is the length of its frames."""

    transcript: Transcript
    alignment: Alignment
    frame_seconds: float

    def fits(self, example: Example) -> bool:
        """Tell whether another front end has read the text as the same phones."""
        return self.transcript.slots == example.transcript.slots

    def laid_on(self, example: Example, frontend: Frontend, layout: Layout) -> Example | None:
        """Give another voice's example these times. Return None if it has too few frames."""
        seconds = self.alignment.durations * self.frame_seconds
        if (durations := redivided(seconds, layout, example.frames)) is None:
            return None
        marks = self.alignment.marks if isinstance(frontend, HasMarks) else ()
        found = Alignment(self.alignment.choices, durations, marks)
        return attrs.evolve(example, aligned=(found.utterance(frontend, example.transcript), found))
