"""How long each state lasts: by speed, by a total length, or by the times in a label file."""

import attrs
import numpy as np

from sonorant.arrays import Ints
from sonorant.errors import SonorantError
from sonorant.interfaces import DurationModel, Phones
from sonorant.streams import Layout

SLOWEST, FASTEST = 0.1, 10.0


def _shares(total: int, weights: list[int]) -> list[int]:
    """Whole numbers in proportion to `weights` that sum to `total`."""
    ends = np.rint(np.cumsum(weights) * (total / sum(weights)))
    return np.diff(ends, prepend=0).astype(int).tolist()


@attrs.frozen
class Pacer:
    model: DurationModel
    layout: Layout

    def at_speed(self, phones: Phones, speed: float) -> Ints:
        """`(phones, states)`."""
        durations = self.model.durations(phones, speed=speed)
        self.layout.check_frames(durations.sum(dtype=float))
        return durations

    def in_length(self, utterances: list[Phones], seconds: float) -> list[Ints]:
        """Durations for each utterance, which together last `seconds` to the frame."""
        least = [len(phones) * self.layout.states for phones in utterances]
        self.layout.check_frames(seconds / self.layout.seconds(len(utterances)))
        spare = self.layout.frames(seconds) - sum(least)
        if spare < 0:
            shortest = self.layout.seconds(sum(least))
            raise SonorantError(f"{seconds:g} s is too short: this takes at least {shortest:g} s")
        natural = [int(self.at_speed(phones, 1.0).sum()) for phones in utterances]
        extra = _shares(spare, [n - low + 1 for n, low in zip(natural, least, strict=True)])
        return [
            self.model.durations(phones, frames=low + more)
            for phones, low, more in zip(utterances, least, extra, strict=True)
        ]

    def as_timed(self, phones: Phones) -> Ints:
        """Each phone ends when its context says. One with no time shares the next one's span.

        A span that is too short for one frame a state takes the frames from its neighbours, so
        the whole still ends on time.
        """
        states = self.layout.states
        contexts = enumerate(phones.utterance.contexts, 1)
        marks = [(count, c.end) for count, c in contexts if c.end is not None]
        if not marks:
            return self.at_speed(phones, 1.0)
        counted, seconds = marks[-1]
        self.layout.check_frames(seconds / self.layout.seconds(1))
        total = self.layout.frames(seconds)
        if total < counted * states:
            raise SonorantError(
                f"the labels give {counted} phones {seconds:g} s, "
                f"and they take at least {self.layout.seconds(counted * states):g} s"
            )
        spans, first, used = [], 0, 0
        for count, end in marks:
            frame = max(self.layout.frames(end), used + (count - first) * states)
            frame = min(frame, total - (counted - count) * states)
            spans.append(self.model.durations(phones[first:count], frames=frame - used))
            first, used = count, frame
        if first < len(phones):
            spans.append(self.at_speed(phones[first:], 1.0))
        return np.concatenate(spans)
