"""Directions for how single words are spoken, as SSML gives them."""

import itertools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.context.utterance import Utterance
from sonorant.interfaces import Phones
from sonorant.model.streams import Layout
from sonorant.speaking.pacing import FASTEST, SLOWEST, Pace, Pacer
from sonorant.speaking.speech import Span

# A pause is generated for at most this long. The rest of a break is silence in its middle.
_SOUNDING_SECONDS = 0.3


@attrs.frozen
class Style:
    """The usual F0 becomes `ratio` times itself plus `hertz`. `gain` multiplies the samples."""

    speed: float = 1.0
    ratio: float = 1.0
    hertz: float = 0.0
    gain: float = 1.0


@attrs.frozen
class Mark:
    """It stands before the word `word`, or if `early`, at the end of the word before that."""

    name: str
    word: int
    early: bool = False


@attrs.frozen(eq=False)
class Directed:
    """An utterance with a style for each word, and seconds of pause before some.

    The index after the last word stands for the end. With no contexts it is only silence.
    """

    utterance: Utterance
    styles: Sequence[Style] = ()
    breaks: Mapping[int, float] = attrs.field(factory=dict)
    marks: Sequence[Mark] = ()

    def _by_phone(self) -> list[Style]:
        """A pause goes with the word before it, and the first with the first word."""
        words = (context.word or 0 for context in self.utterance.contexts)
        return [self.styles[word] for word in itertools.accumulate(words, max)]

    def pace(self, pacer: Pacer, phones: Phones, speed: float | None) -> Pace:
        speeds = [style.speed for style in self._by_phone()] if self.styles else []
        if set(speeds) <= {1.0}:
            return pacer.at_speed(phones, speed) if speed else pacer.as_timed(phones)
        paces, first = [], 0
        for own, run in itertools.groupby(speeds):
            last = first + len(list(run))
            product = min(max(own * (speed or 1.0), SLOWEST), FASTEST)
            paces.append(pacer.at_speed(phones[first:last], product))
            first = last
        return Pace.joined(paces)

    def with_breaks(self, pace: Pace, layout: Layout) -> tuple[Pace, Ints]:
        """The pace with each break as long as it asks, and the frames of silence `(phones,)`
        that it takes. They go in the middle of a pause, and otherwise before the phone.
        """
        contexts, silence = self.utterance.contexts, np.zeros_like(pace.lengths)
        if not self.breaks:
            return pace, silence
        lengths, firsts = pace.lengths.copy(), dict[int | None, int]()
        for index, context in enumerate(contexts):
            firsts.setdefault(context.word, index)
        for word, seconds in self.breaks.items():
            frames, before = layout.frames(seconds), max(firsts.get(word, len(contexts)) - 1, 0)
            if contexts[before].pause and 0 < before < len(contexts) - 1:
                lengths[before] = min(frames, lengths[before], layout.frames(_SOUNDING_SECONDS))
                frames -= lengths[before]
            silence[min(before + (not contexts[before].pause), len(contexts) - 1)] += frames
        layout.check_frames(lengths.sum() + silence.sum())
        return Pace(pace.durations, lengths), silence

    def pitch_shifts(self, lengths: Ints, log_f0: Floats) -> Floats:
        """`(frames,)` to add to `log_f0` `(frames, 1)`, whose mean is the usual F0."""
        if not self.styles or np.isnan(log_f0).all():
            return np.zeros(len(log_f0))
        usual = np.exp(np.nanmean(log_f0))
        ratios = [style.ratio + style.hertz / usual for style in self._by_phone()]
        return np.log(np.clip(ratios, 1 / 16, 16)).repeat(lengths)

    def with_gains(self, samples: Floats, lengths: Ints) -> Floats:
        """A gain moves to the next over one frame, which makes no click."""
        if all(style.gain == 1 for style in self.styles):
            return samples
        gains = np.repeat([style.gain for style in self._by_phone()], lengths)
        frames = np.linspace(-0.5, len(gains) - 0.5, len(samples))
        return samples * np.interp(frames, np.arange(len(gains)), gains)

    def with_silence(self, values: Floats, lengths: Ints, silence: Ints) -> Floats:
        """For a track with a whole number of values to a frame."""
        if not silence.any():
            return values
        each = len(values) // lengths.sum()
        pauses = np.array([context.pause for context in self.utterance.contexts])
        places = np.cumsum(lengths) - lengths + pauses * (lengths // 2)
        return np.insert(values, (places * each).repeat(silence * each), 0)

    def timed_marks(self, words: Sequence[Span], start: float, end: float) -> tuple[Span, ...]:
        """Given the times of the utterance's words."""
        ends, starts = [start, *(w.end for w in words)], [*(w.start for w in words), end]
        times = (
            (ends if mark.early else starts)[min(mark.word, len(words))] for mark in self.marks
        )
        return tuple(Span(t, t, mark.name) for t, mark in zip(times, self.marks, strict=True))
