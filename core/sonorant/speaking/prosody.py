"""Directions for how single words are spoken, as SSML gives them."""

import itertools
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantWarning
from sonorant.context.utterance import Ending, Utterance
from sonorant.interfaces import Phones
from sonorant.model.streams import Layout
from sonorant.speaking.pacing import FASTEST, SLOWEST, Pace, Pacer
from sonorant.speaking.speech import Span

# A pause is generated for at most this long. The rest of a break is silence in its middle.
_SOUNDING_SECONDS = 0.3


_WIDEST_RATIO = 16
_WIDEST_RANGE = 8


class Amount(NamedTuple):
    """A pitch, or a range of pitch, that is `ratio` times the usual one plus `hertz`."""

    ratio: float = 1.0
    hertz: float = 0.0

    def factor(self, usual: float) -> float:
        return self.ratio + self.hertz / usual


class Stretch:
    """The words of one element that has a duration or a contour. It may span several utterances.

    `targets` pairs a share of the element's time with the pitch there.
    """

    def __init__(self, seconds: float | None, targets: Sequence[tuple[float, Amount]]) -> None:
        self.seconds, self.targets = seconds, targets


class Style(NamedTuple):
    """How a word is spoken. `gain` multiplies the samples. The innermost stretch comes last."""

    speed: float = 1.0
    pitch: Amount = Amount()
    range: Amount = Amount()
    gain: float = 1.0
    stretches: tuple[Stretch, ...] = ()


class Mark(NamedTuple):
    """A named place before the word `word`, or if `early`, at the end of the word before that."""

    name: str
    word: int
    early: bool = False


def contour_of(style: Style) -> Stretch | None:
    """Return the innermost stretch that has a contour."""
    return next((stretch for stretch in reversed(style.stretches) if stretch.targets), None)


def clamped(name: str, value: float, least: float, most: float) -> float:
    """Clamp a value to its limits, and warn if it was past them."""
    if not least <= value <= most:
        message = f"SSML's {name} is held to between {least:g} and {most:g} times the usual one"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    return min(max(value, least), most)


@attrs.frozen(eq=False)
class Directed:
    """An utterance with a style for each word, and seconds of pause before some.

    The index after the last word stands for the end. With no contexts it is only silence. `voice`
    is the one that SSML asks for, if that is not the one that was given the text. The first
    utterance of a passage has that passage as its `text`.
    """

    utterance: Utterance
    styles: Sequence[Style] = ()
    breaks: Mapping[int, float] = attrs.field(factory=dict)
    marks: Sequence[Mark] = ()
    voice: Any = None
    text: str | None = None

    @classmethod
    def paragraph(cls) -> "Directed":
        """Make the mark of a paragraph's end. It has no sound, and lengthens the next pause."""
        return cls(Utterance((), ending=Ending.PARAGRAPH))

    def styles_by_phone(self) -> list[Style]:
        """Give each phone its word's style. A pause has the last word's, or the first's."""
        words = (context.word or 0 for context in self.utterance.contexts)
        return [self.styles[word] for word in itertools.accumulate(words, max)]

    def pace(self, pacer: Pacer, phones: Phones, speed: float | None) -> Pace:
        """Find the durations at each word's rate, times `speed`."""
        speeds = [style.speed for style in self.styles_by_phone()] if self.styles else []
        if set(speeds) <= {1.0}:
            return pacer.at_speed(phones, speed) if speed else pacer.as_timed(phones)
        paces, first = [], 0
        for word_speed, run in itertools.groupby(speeds):
            last = first + len(list(run))
            product = clamped("rate", word_speed * (speed or 1.0), SLOWEST, FASTEST)
            paces.append(pacer.at_speed(phones[first:last], product))
            first = last
        return Pace.joined(paces)

    def with_breaks(self, pace: Pace, layout: Layout) -> tuple[Pace, Ints]:
        """Make each break as long as it asks.

        Return the new pace, and the frames of silence `(phones,)` to add. They go in the middle of
        an inner pause, after a final one, and otherwise before the phone.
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

    def pitch_shifts(self, lengths: Ints, log_f0: Floats, places: Floats | None = None) -> Floats:
        """Return the shifts `(frames,)` that the styles add to `log_f0` `(frames, 1)`.

        The usual pitch is its mean, and the usual range holds nine tenths of its voiced frames.
        `places` `(frames,)` is how far each frame is through its word's contour, from 0 to 1.
        """
        track = log_f0[:, 0]
        if not self.styles or np.isnan(track).all():
            return np.zeros(len(track))
        mean, styles = np.nanmean(track), self.styles_by_phone()
        usual, span = np.exp(mean), max(np.ptp(np.exp(np.nanpercentile(track, [5, 95]))), 1)

        def level(pitch: Amount) -> float:
            return math.log(clamped("pitch", pitch.factor(usual), 1 / _WIDEST_RATIO, _WIDEST_RATIO))

        ranges = [clamped("range", style.range.factor(span), 0, _WIDEST_RANGE) for style in styles]
        moves = np.nan_to_num(track - mean)
        shifts = np.repeat([level(style.pitch) for style in styles], lengths)
        shifts += (np.repeat(ranges, lengths) - 1) * moves
        contours = list(map(contour_of, styles))
        for contour in filter(None, dict.fromkeys(contours) if places is not None else ()):
            following = np.repeat([other is contour for other in contours], lengths)
            shares, levels = zip(
                *((at, level(pitch)) for at, pitch in contour.targets), strict=True
            )
            shifts[following] = (
                np.interp(np.asarray(places)[following], shares, levels) - moves[following]
            )
        return shifts

    def gains(self, lengths: Ints, samples: int) -> Floats | None:
        """Return the gains `(samples,)`, or None if all are 1. A change takes one frame."""
        if all(style.gain == 1 for style in self.styles):
            return None
        gains = np.repeat([style.gain for style in self.styles_by_phone()], lengths)
        frames = np.linspace(-0.5, len(gains) - 0.5, samples)
        return np.interp(frames, np.arange(len(gains)), gains)

    def with_silence(self, values: Floats, lengths: Ints, silence: Ints) -> Floats:
        """Put zeros into a track, of samples or of F0, for the frames of `silence`."""
        if not any(added := silence.tolist()):
            return values
        edges, contexts = [0, *itertools.accumulate(lengths.tolist())], self.utterance.contexts
        each, pieces, done = len(values) // edges[-1], list[Floats](), 0
        for phone in itertools.compress(range(len(added)), added):
            start, end = edges[phone : phone + 2]
            inside = end if phone == len(added) - 1 else (start + end) // 2 if phone else start
            place = each * (inside if contexts[phone].pause else start)
            pieces += values[done:place], np.zeros(added[phone] * each, values.dtype)
            done = place
        return np.concatenate([*pieces, values[done:]])

    def timed_marks(self, words: Sequence[Span], start: float, end: float) -> tuple[Span, ...]:
        """Give each mark its time, from those of the words and of the whole utterance."""
        ends, starts = [start, *(w.end for w in words)], [*(w.start for w in words), end]
        times = (
            (ends if mark.early else starts)[min(mark.word, len(words))] for mark in self.marks
        )
        return tuple(Span(t, t, mark.name) for t, mark in zip(times, self.marks, strict=True))
