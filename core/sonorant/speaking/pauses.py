"""Sets the pauses between utterances, and the silence at both ends of a text.

A voice learns the silence round its recordings, which tells how they were trimmed and nothing about
reading on. So these pauses are set by rule. Each ends at the start of the next utterance, which
spares the last one a long silence, and needs no look ahead.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Ints
from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Ending
from sonorant.speaking.pacing import FASTEST, SLOWEST, Pace
from sonorant.speaking.take import Take

Unhurried = Callable[[Take], Ints]
"""Gives the frames `(phones,)` that a take would have at the normal speed."""

# All are seconds at the normal speed.
_PHRASE, _SENTENCE, _PARAGRAPH = 0.25, 0.5, 1.0
_LONGEST_COMMA = 0.35
# A loudspeaker or a headset may swallow this much when it wakes.
_EDGE = 0.1
# The speech before or after needs this much of a pause to die away in.
_LEAST = 0.02
_LONGEST = 60.0


@attrs.frozen
class Pauses:
    """The seconds after a sentence and after a paragraph. None is the usual, for the speed."""

    sentence: float | None = None
    paragraph: float | None = None

    def __attrs_post_init__(self) -> None:
        for name, seconds in (("sentence", self.sentence), ("paragraph", self.paragraph)):
            if seconds is not None and not 0 <= seconds <= _LONGEST:
                limits = f"from 0 to {_LONGEST:g} seconds"
                raise SonorantError(f"the {name} pause must be {limits}, not {seconds:g}")

    def after(self, ending: Ending, speed: float = 1.0) -> float:
        """Return the seconds from the last sound of an utterance to the first of the next."""
        sentence = _SENTENCE / speed if self.sentence is None else self.sentence
        if ending == Ending.PHRASE:
            return min(_PHRASE / speed, sentence)
        if ending == Ending.SENTENCE:
            return sentence
        return max(_PARAGRAPH / speed, 2 * sentence) if self.paragraph is None else self.paragraph


class Spacer:
    """Gives paced takes their pauses. It remembers the last one, so it serves one text."""

    def __init__(self, pauses: Pauses) -> None:
        self.pauses = pauses
        self._ending: Ending | None = None
        self._trailing = 0.0

    def _fitted(self, take: Take, given: Ints, speeds: Sequence[float]) -> tuple[Ints, Ints]:
        """Return the phones' frames with long pauses cut, and the silence that short ones need."""
        layout, utterance = take.voice.model.layout, take.directed.utterance
        is_pause = [context.pause for context in utterance.contexts]
        lengths, silence = given.tolist(), [0] * len(given)
        longest = max(layout.frames(_LONGEST_COMMA / min(speeds)), 1)
        for inner in itertools.compress(range(1, len(lengths) - 1), is_pause[1:]):
            lengths[inner] = min(lengths[inner], longest)

        def fit(end: int, least: float, most: float) -> float:
            """Shorten the pause at one end, or add silence to it. Return its seconds."""
            if is_pause[end]:
                lengths[end] = min(lengths[end], layout.frames(max(most, _LEAST)) or 1)
            natural = lengths[end] * is_pause[end]
            silence[end] += max(layout.frames(least) - natural, 0)
            return layout.seconds(natural + silence[end])

        if self._ending is not None:
            rest = self.pauses.after(self._ending, speeds[0]) - self._trailing
            fit(0, rest, rest)
        elif is_pause[0]:
            fit(0, _EDGE / speeds[0], _LONGEST)
        # Whether a paragraph ends here may not be known yet.
        ends = (utterance.ending, Ending.PARAGRAPH)
        gap = min(self.pauses.after(ending, speeds[-1]) for ending in ends)
        edge = min(_EDGE / speeds[-1], gap / 2)
        self._trailing = fit(-1, edge, gap - edge) if is_pause[-1] else 0.0
        self._ending = utterance.ending
        return np.array(lengths), np.array(silence)

    def _spaced(self, take: Take, pace: Pace, speed: float, unhurried: Unhurried | None) -> Take:
        styles = take.directed.styles_by_phone() if take.directed.styles else []
        asked = [speed * style.speed for style in styles] or [speed]
        speeds = [min(max(each, SLOWEST), FASTEST) for each in asked]
        if unhurried is None or set(speeds) == {1} or self.pauses != Pauses():
            lengths, silence = self._fitted(take, pace.lengths, speeds)
        else:
            # Fast speech has shortened its pauses the most, and given that time to its words. So
            # the whole keeps its speed only if the changes are those of the normal speed, scaled.
            usual = unhurried(take)
            fitted, added = self._fitted(take, usual, [1.0])
            cut = np.minimum(np.rint((usual - fitted) / speeds), pace.lengths // 2)
            lengths, silence = pace.lengths - cut.astype(int), np.rint(added / speeds).astype(int)
        return take._replace(pace=Pace(pace.durations, lengths), silence=silence)

    def __call__(
        self, takes: Iterable[Take], speed: float, unhurried: Unhurried | None = None
    ) -> Iterator[Take]:
        """Yield the takes with their pauses, but for those that only mark a paragraph's end."""
        for take in takes:
            utterance = take.directed.utterance
            if take.pace is None and utterance.ending == Ending.PARAGRAPH:
                self._ending = None if self._ending is None else Ending.PARAGRAPH
            elif take.pace is None or all(context.pause for context in utterance.contexts):
                yield take
            elif any(context.end is not None for context in utterance.contexts):
                yield take  # Labels with times have their own pauses.
            else:
                yield self._spaced(take, take.pace, speed, unhurried)
