"""Speaks an utterance a block at a time.

Trajectories are generated in overlapping windows, and faded into one another. The first is short,
so that sound comes at once. The others are about as long as a sentence of a corpus, so a generator
that keeps the global variance finds in one what it would find in a whole utterance.

Only a text's first utterance is in a hurry. While that is heard, any later one of usual length is
made whole, which is quicker and sounds a little better.
"""

import collections.abc
import itertools
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from sonorant.base.arrays import Floats
from sonorant.model.streams import Features, Layout
from sonorant.plugging.faults import blaming_plugins, wrong_result
from sonorant.speaking import loudness, steps
from sonorant.speaking.conversion import same_frames
from sonorant.speaking.pacing import Pace
from sonorant.speaking.speech import Speech
from sonorant.speaking.take import Take
from sonorant.speaking.trajectories import generated

USUAL_SECONDS = 0.2
"""The blocks of the commands and the servers."""

_WINDOW_SECONDS, _OVERLAP_SECONDS = 4.0, 1.0
_FADE_FRAMES = 6
# With less speech than this in a window, its variance says nothing about a sentence's.
_LEAST_SPEECH_SECONDS = 0.5
# Later blocks are vocoded so many at once, which is quicker.
_MOST_BLOCKS = 16
_LONGEST_WHOLE_SECONDS = 10.0


class _Trajectories:
    """A take's features, generated and shaped as far as they have been asked for."""

    def __init__(self, take: Take, pace: Pace, semitones: float) -> None:
        voice, self._take, self._pace, self._semitones = take.voice, take, pace, semitones
        self._speech = take.phones.utterance.speech(pace.durations)
        self._heard = np.arange(len(self._speech))[pace.heard()]
        with blaming_plugins(type(voice.acoustic)):
            self._gaussians = voice.acoustic.spans(take.phones, pace.durations)
        shapes = {s.name: (len(self._heard), s.dims) for s in voice.model.layout.streams}
        self._raw, self._shaped = ({n: np.empty(s) for n, s in shapes.items()} for _ in range(2))
        self._ready = 0

    def _end_of_rise(self, frame: int) -> int:
        """Return the frame, or the end of a rise under way there. A rise is shaped whole."""
        contexts, ends = self._take.phones.utterance.contexts, self._pace.lengths.cumsum()
        first = last = int(np.searchsorted(ends, frame))
        while contexts[first].rise and contexts[last + 1 : last + 2]:
            if contexts[last + 1].rise != contexts[first].rise:
                break
            last += 1
        return int(ends[last]) if contexts[first].rise else frame

    def _window(self, start: int, stop: int) -> Features:
        """Generate the heard frames from `start` to `stop`, with some more on each side."""
        voice, total = self._take.voice, len(self._speech)
        layout, heard = voice.model.layout, self._heard[start:stop]
        last = min(int(heard[-1]) + 1 + voice.generator.reach, total)
        first = heard[0] - layout.frames(_OVERLAP_SECONDS)
        first = int(max(min(first, last - layout.frames(_WINDOW_SECONDS)), 0))
        speech = self._speech[first:last]
        if last - first < total and speech.sum() < layout.frames(_LEAST_SPEECH_SECONDS):
            speech = np.zeros_like(speech)
        with blaming_plugins(type(voice.acoustic)):
            gaussians = self._gaussians(first, last)
        phones = self._take.phones
        tracks = generated(voice.acoustic, voice.generator, gaussians, phones, speech, first)
        return {name: track[heard - first] for name, track in tracks.items()}

    def _extend(self, frames: int) -> None:
        total, start = len(self._heard), self._ready
        if start:
            hop = self._take.voice.model.layout.frames(_WINDOW_SECONDS - _OVERLAP_SECONDS)
            frames = max(frames, start + hop * total // len(self._speech))
        stop = self._end_of_rise(min(frames + _FADE_FRAMES, total))
        for name, track in self._window(start, stop).items():
            self._raw[name][start:stop] = track
        lengths = np.diff(np.minimum(self._pace.lengths.cumsum(), stop), prepend=0)
        so_far = self._take._replace(
            pace=attrs.evolve(self._pace, lengths=lengths),
            features={name: track[:stop] for name, track in self._raw.items()},
        )
        fade = _FADE_FRAMES if start else 0
        shares = np.arange(fade, 0, -1)[:, None] / (fade + 1)
        for name, track in steps.shape(so_far, self._semitones).features.items():
            shaped = self._shaped[name][start:stop]
            step = np.nan_to_num(shaped[:fade] - track[start : start + fade])
            shaped[:] = track[start:]
            shaped[:fade] += shares * step
        self._ready = stop if stop == total else stop - _FADE_FRAMES

    def __call__(self, frames: int) -> Features:
        """Return at least the first so many frames, or all. A frame once given never changes."""
        if self._ready < min(frames, len(self._heard)):
            self._extend(frames)
        return {name: track[: self._ready] for name, track in self._shaped.items()}


def _block_ends(total: int, block: int) -> list[int]:
    ends, size = [0], block
    while ends[-1] < total:
        ends.append(min(ends[-1] + size, total))
        size = min(4 * size, _MOST_BLOCKS * block)
    return ends[1:]


def _vocoded(take: Take, pace: Pace, semitones: float, block: int) -> Iterator[Speech]:
    """Vocode a take in blocks. From a peak that would clip, the rest is turned down."""
    voice, features = take.voice, _Trajectories(take, pace, semitones)
    layout, total, given, loudest = voice.model.layout, int(pace.lengths.sum()), 0, 1.0
    seed = voice.model.config.settings.seed
    gain = loudness.usual_gain(voice.model, np.zeros(0)) * loudness.asked_gain(voice.model)
    with blaming_plugins(type(voice.vocoder)):
        for samples in voice.vocoder.stream(features, _block_ends(total, block), seed):
            frames, extra = divmod(len(samples), layout.shift)
            if extra or given + frames > total:
                raise wrong_result(voice.vocoder, "blocks that are not the utterance's frames")
            samples = samples * gain
            if (peak := max(steps.peak_of(voice, samples), loudest)) > 1:
                peaks = np.maximum.accumulate(np.maximum(np.abs(samples), loudest))
                samples, loudest = samples / peaks, peak
            tracks = {
                name: x[given : given + frames] for name, x in features(given + frames).items()
            }
            f0, given = steps.f0_of(voice, tracks).astype(np.float32), given + frames
            yield Speech(np.asarray(samples, np.float32), layout.rate, f0=f0)
        if given < total:
            raise wrong_result(voice.vocoder, f"{given} frames of samples where {total} are needed")


def _with_silence(take: Take, pieces: Iterator[Speech]) -> Iterator[Speech]:
    """Add the silence at a take's two ends to its first piece and its last."""
    assert take.pace
    shift, remaining = take.voice.model.layout.shift, int(take.pace.lengths.sum())
    before = int(take.silence[0])
    for piece in pieces:
        remaining -= len(piece.f0)
        ends = before, 0 if remaining or len(take.silence) == 1 else int(take.silence[-1])
        if any(ends):
            samples = np.pad(piece.samples, [frames * shift for frames in ends])
            piece = Speech(samples, piece.rate, f0=np.pad(piece.f0, ends))
        before = 0
        yield piece


def _needs_the_whole(take: Take) -> bool:
    """Tell whether a take has breaks, contours or a volume that need the whole utterance."""
    styles, model = take.directed.styles, take.voice.model
    if loudness.needs_samples(model) or loudness.asked_gain(model) > 1:
        return True
    return bool(take.directed.breaks) or any(s.gain != 1 or s.stretches for s in styles)


def _is_usual(take: Take) -> bool:
    assert take.pace
    return take.voice.model.layout.seconds(take.pace.durations.sum()) <= _LONGEST_WHOLE_SECONDS


def _cut(pieces: Iterable[Speech], block: int, shift: int) -> Iterator[tuple[Floats, Floats]]:
    """Cut the samples and the F0 of the pieces into parts of about `block` frames."""
    for piece in pieces:
        count = max(round(len(piece.f0) / block), 1)
        edges = np.linspace(0, len(piece.f0), count + 1).astype(int)
        for a, b in itertools.pairwise(edges):
            if b > a:
                yield piece.samples[a * shift : b * shift], piece.f0[a:b]


def in_blocks(
    takes: Iterable[Take], layout: Layout, semitones: float, seconds: float, begun: bool = False
) -> collections.abc.Generator[Speech, None, None]:
    """Speak takes that have their pace, about `seconds` at a time, in the frames of `layout`.

    Each word, phone and mark is given once, whole, with the block in which it starts. With
    `begun`, the takes go on from speech that has been given already.
    """
    frame, block = 0, max(layout.frames(min(seconds, 3600)), 1)
    spoken: Iterable[Speech]
    for take in takes:
        resampled = not same_frames(take.voice.model.layout, layout)
        unhurried = (begun or frame) and take.pace and _is_usual(take)
        if take.pace is None or resampled or _needs_the_whole(take) or unhurried:
            whole = steps.vocode(steps.shape(steps.generate(take), semitones))
            if (speech := next(steps.finish([whole], layout, frame), None)) is None:
                continue
            spoken, timings, end = [speech], speech.timings, frame + len(speech.f0)
        else:
            spoken = _with_silence(take, _vocoded(take, take.pace, semitones, block))
            timings, end = steps.timed(take, frame)
        if end == frame:
            yield Speech(np.zeros(0, np.float32), layout.rate, timings)
        for samples, f0 in _cut(spoken, block, layout.shift):
            frame += len(f0)
            starting, timings = timings.parted(layout.seconds(frame) if frame < end else np.inf)
            yield Speech(samples, layout.rate, starting, f0)
