"""What the network reads: a vector for each phone, and each frame's place in its phone."""

import attrs
import numpy as np

from sonorant.api import Floats, Ints, Phones
from sonorant.context import QuestionSet

STEP = 4
"""The frames in a step. Most of the work on frames is done once for each step."""

# Beyond these a pause or a drawl is unlike anything in training, so it counts as this long.
_LONGEST_STATE, _LONGEST_PHONE = 60, 120
_NEAR_FRAMES = np.array([2.0, 8.0])


def phone_vectors(phones: Phones, questions: QuestionSet) -> Floats:
    """Describe each phone by its answers and its numeric contexts, `(phones, vector_width)`.

    The network knows phones by these vectors alone, so any other description could stand here.
    """
    numbers = np.log1p(np.clip(questions.numbers(phones.utterance.labels), 0, 60)) / 2
    return np.concatenate([phones.answers, numbers], axis=1, dtype=np.float32)


def vector_width(questions: QuestionSet) -> int:
    return len(questions.binary) + len(questions.numeric)


def place_width(states: int) -> int:
    return states + 4 + 2 * len(_NEAR_FRAMES)


@attrs.frozen(eq=False)
class Timeline:
    """Frames, each with its phone's number in `owners` `(frames,)` and its row of `places`."""

    owners: Ints
    places: Floats

    @classmethod
    def of(cls, durations: Ints) -> "Timeline":
        """Lay out the frames of `durations` `(phones, states)`.

        A frame's place is its state, how far it is through that and through its phone, the
        lengths of both, and its nearness to each end of the phone.
        """
        counts, lengths = durations.ravel(), durations.sum(axis=1)
        owners, states = np.divmod(np.arange(counts.size).repeat(counts), durations.shape[1])
        centres, in_state, in_phone = (
            np.arange(len(owners)) + 0.5,
            counts.repeat(counts),
            lengths[owners],
        )
        into_state = centres - (counts.cumsum() - counts).repeat(counts)
        into_phone = centres - (lengths.cumsum() - lengths)[owners]
        through = (states + into_state / in_state)[:, None] - 0.5
        columns = [
            2 * (1 - np.abs(through - np.arange(durations.shape[1]))).clip(min=0),
            2 * into_state / in_state - 1,
            4 * into_phone / in_phone - 2,
            np.log(np.minimum(in_state, _LONGEST_STATE)) - 1,
            2 * np.log(np.minimum(in_phone, _LONGEST_PHONE) / 16),
            2 * np.exp(-into_phone[:, None] / _NEAR_FRAMES),
            2 * np.exp((into_phone - in_phone)[:, None] / _NEAR_FRAMES),
        ]
        return cls(owners, np.column_stack(columns).astype(np.float32))

    def __len__(self) -> int:
        return len(self.owners)

    def steps(self, first: int, last: int) -> "Timeline":
        """Cut out these steps, as far as they exist. The last frame repeats to fill its step."""
        frames = np.arange(first * STEP, min(last * STEP, len(self) + -len(self) % STEP))
        frames = np.minimum(frames, len(self) - 1)
        return Timeline(self.owners[frames], self.places[frames])
