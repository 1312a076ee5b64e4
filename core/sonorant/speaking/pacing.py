"""Sets how long each state lasts: by speed, by a total length, or by a label file's times.

Short states blur: the dynamic features hold a trajectory to its usual slopes, so it misses its
targets. Fast speech is therefore generated at the normal speed, and frames are dropped, most of
all from pauses. A length is met by the duration model as far as it can, and then in the same way.

A duration model gives extra time to the states that vary most, so one vowel drawls and short words
stay short. Slow speech therefore lengthens every state alike.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.interfaces import DurationModel, Phones
from sonorant.model.streams import Layout
from sonorant.plugging.faults import blaming_plugins, check_shape, wrong_result

SLOWEST, FASTEST = 0.1, 10.0

# Near one frame a state, long and short sounds are all alike. Dropping frames keeps them apart.
_LEAST_FRAMES_A_STATE = 1.5
# Beside speech, a pause keeps speed⁻¹·⁵ of its frames, and at least this. Less runs words together.
_LEAST_OF_A_PAUSE = 0.3


def _shares(total: int, weights: Ints | Floats) -> Ints:
    """Split `total` into whole numbers in proportion to `weights`."""
    return np.diff(np.rint(np.cumsum(weights) * (total / weights.sum())), prepend=0).astype(int)


@attrs.frozen(eq=False)
class Pace:
    """How long an utterance's phones are, as generated and as heard.

    `durations` `(phones, states)` are generated. Of each phone, `lengths` frames are kept.
    """

    durations: Ints
    lengths: Ints

    @classmethod
    def of(cls, durations: Ints, frames: int | None = None) -> "Pace":
        lengths = durations.sum(axis=1)
        return cls(durations, lengths if frames is None else _shares(frames, lengths))

    @classmethod
    def joined(cls, parts: Sequence["Pace"]) -> "Pace":
        durations = np.concatenate([part.durations for part in parts])
        return cls(durations, np.concatenate([part.lengths for part in parts]))

    def heard(self) -> Ints | slice:
        """Return the indices of the generated frames that are kept."""
        generated, kept = self.durations.sum(axis=1).tolist(), self.lengths.tolist()
        if generated == kept:
            return slice(None)
        heard_ends, generated_ends = ([0, *itertools.accumulate(x)] for x in (kept, generated))
        return np.interp(np.arange(heard_ends[-1]) + 0.5, heard_ends, generated_ends).astype(int)


def with_more_speech(utterances: Sequence[tuple[Pace, Phones]], frames: int) -> list[Pace]:
    """Share out a few more frames, or a few less, among all the phones that are not pauses."""
    lengths = np.concatenate([pace.lengths for pace, _ in utterances])
    speech = np.array([not c.pause for _, phones in utterances for c in phones.utterance.contexts])
    if (total := lengths[speech].sum() + frames) < speech.sum():
        raise SonorantError("the length is too short for the speech and its pauses")
    lengths[speech] = _shares(total, np.maximum(lengths[speech], 1e-3))
    parts = np.split(lengths, np.cumsum([len(phones) for _, phones in utterances])[:-1])
    return [Pace(pace.durations, part) for (pace, _), part in zip(utterances, parts, strict=True)]


@attrs.frozen
class Pacer:
    """Asks a duration model for the pace of utterances. `hurry` is the config's."""

    model: DurationModel
    layout: Layout
    hurry: str = "frames"

    def _checked(self, phones: Phones, **request: Any) -> Ints:
        """Ask the duration model, and check its answer against its interface."""
        with blaming_plugins(type(self.model)):
            durations = self.model.durations(phones, **request)
        check_shape(self.model, "durations", durations, (len(phones), self.layout.states))
        if durations.dtype.kind not in "iu" or durations.min(initial=1) < 1:
            raise wrong_result(self.model, "durations that are not whole numbers from 1 up")
        if "frames" in request and durations.sum() != request["frames"]:
            given = f"{durations.sum()} frames where {request['frames']} were asked for"
            raise wrong_result(self.model, given)
        return durations

    def _durations(self, phones: Phones, speed: float) -> Ints:
        durations = self._checked(phones, speed=speed)
        self.layout.check_frames(durations.sum(dtype=float))
        return durations

    def _comfortable(self, phones: Phones) -> int:
        return math.ceil(_LEAST_FRAMES_A_STATE * len(phones) * self.layout.states)

    def _in_frames(self, phones: Phones, frames: int, least: int) -> Pace:
        self.layout.check_frames(frames)
        return Pace.of(self._checked(phones, frames=max(frames, least)), frames)

    def in_frames(self, phones: Phones, frames: int) -> Pace:
        """Make the phones last exactly so many frames, however few."""
        natural = self._durations(phones, 1.0)
        if frames > natural.sum() and self.hurry == "frames":
            return self._slowed(natural, frames)
        return self._in_frames(phones, frames, min(int(natural.sum()), self._comfortable(phones)))

    def _slowed(self, natural: Ints, frames: int) -> Pace:
        self.layout.check_frames(frames)
        return Pace.of(natural + _shares(frames - natural.sum(), natural).reshape(natural.shape))

    def _hurried(self, phones: Phones, speed: float) -> Pace:
        durations = self._durations(phones, 1.0)
        pauses = [context.pause for context in phones.utterance.contexts]
        weights = durations.sum(axis=1) * np.where(pauses, max(speed**-1.5, _LEAST_OF_A_PAUSE), 1)
        return Pace(durations, _shares(max(round(durations.sum() / speed), 1), weights))

    def at_speed(self, phones: Phones, speed: float) -> Pace:
        if speed > 1 and self.hurry == "frames":
            return self._hurried(phones, speed)
        if speed < 1 and self.hurry == "frames":
            usual = self._durations(phones, 1.0)
            return self._slowed(usual, round(usual.sum() / speed))
        durations = self._durations(phones, speed)
        if speed <= 1 or durations.sum() >= self._comfortable(phones):
            return Pace.of(durations)
        natural = int(self._durations(phones, 1.0).sum())
        return self.in_frames(phones, max(round(natural / speed), 1))

    def _check_room(self, seconds: float, phones: int) -> int:
        if (frames := self.layout.frames(seconds)) < phones:
            least = self.layout.seconds(phones)
            raise SonorantError(
                f"{seconds:g} s is too short: {phones} phones take at least {least:g} s"
            )
        return frames

    def check_length(self, utterances: list[Phones], seconds: float) -> int:
        """Return a length in frames, or raise if the utterances cannot be made to last so long."""
        self.layout.check_frames(seconds / self.layout.seconds(len(utterances)))
        return self._check_room(seconds, sum(map(len, utterances)))

    def in_length(self, utterances: list[Phones], frames: int) -> list[Pace]:
        """Make the utterances together last so many frames."""
        natural = np.array([self._durations(phones, 1.0).sum() for phones in utterances])
        return list(map(self.in_frames, utterances, _shares(frames, natural).tolist()))

    def as_timed(self, phones: Phones) -> Pace:
        """End each phone when its context says. One with no time shares the next one's span."""
        contexts = enumerate(phones.utterance.contexts, 1)
        marks = [(count, c.end) for count, c in contexts if c.end is not None]
        if not marks:
            return self.at_speed(phones, 1.0)
        seconds = max(end for _, end in marks)
        self.layout.check_frames(
            seconds / self.layout.seconds(1) + len(phones) * self.layout.states
        )
        self._check_room(seconds, marks[-1][0])
        spans, first, used = [], 0, 0
        for count, end in marks:
            frame = max(self.layout.frames(end), used)
            least = (count - first) * self.layout.states
            spans.append(self._in_frames(phones[first:count], frame - used, least))
            first, used = count, frame
        if first < len(phones):
            spans.append(self.at_speed(phones[first:], 1.0))
        return Pace.joined(spans)
