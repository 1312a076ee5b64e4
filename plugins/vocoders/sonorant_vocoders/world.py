"""WORLD's overlap-add synthesis (Morise).

It takes two whole spectra for each frame, and holds Python's lock while it runs. So a long
utterance is made in pieces, each with its pulses in step with those of the piece before.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sonorant.api import Features, Floats
from sonorant.maths import log_amplitude
from sonorant_vocoders.libraries import library
from sonorant_vocoders.source_filter import SourceFilter

_LONGEST_WHOLE_SECONDS, _PIECE_SECONDS = 40.0, 2.0
# Longer than the response to a pulse, so the ends of a piece are not heard.
_MARGIN_SECONDS = 0.15
_FRAMES_AT_ONCE = 500
# WORLD's pulses have this rate where there is no voice.
_UNVOICED_HZ = 500.0
_LEAD_HZ = 200.0


class World(SourceFilter):
    """WORLD synthesis: a minimum-phase response for each pitch period."""

    name = "world"

    @property
    def _size(self) -> int:
        """The length of a transform. WORLD writes a period of noise into one, so it must fit."""
        return max(library("pyworld").get_cheaptrick_fft_size(self.model.layout.rate, 50.0), 256)

    def _frames(self, features: Features, frames: Sequence[int]) -> tuple[Features, Floats]:
        """Return these frames and their F0 `(frames,)`. Past the end, the last one is repeated."""
        chosen = {name: track.take(frames, 0, mode="clip") for name, track in features.items()}
        f0, lowest = self.streams.f0(chosen), 2.5 * self.model.layout.rate / self._size
        return chosen, np.where(f0 > 0, np.maximum(f0, lowest), 0.0)

    def _samples(self, features: Features, f0: Floats) -> Floats:
        streams, layout, bins = self.streams, self.model.layout, self._size // 2 + 1
        power, ratios = np.empty((len(f0), bins)), np.empty((len(f0), bins))
        for first in range(0, len(f0), _FRAMES_AT_ONCE):
            rows = slice(first, first + _FRAMES_AT_ONCE)
            some = {name: track[rows] for name, track in features.items()}
            amplitude = log_amplitude(streams.cepstra(some), streams.alpha, bins)
            power[rows] = np.exp(2 * np.clip(amplitude, -30, 15))
            ratios[rows] = streams.aperiodicity(some, np.linspace(0, layout.rate / 2, bins))
        ratios[f0 == 0] = 1.0
        world = library("pyworld")
        return world.synthesize(f0, power, ratios, layout.rate, 1000 * layout.seconds(1))

    def _periods(self, f0: Floats, frame: int) -> float:
        """Count the pitch periods that WORLD puts before a frame, by its own interpolation."""
        layout = self.model.layout
        times = np.arange(frame * layout.shift) / layout.rate
        knots = np.arange(len(f0)) * (1000 * layout.seconds(1) / 1000)
        left = np.searchsorted(knots, times, "right") - 1
        share = (times - knots[left]) / np.diff(knots)[left]
        hertz, voicing = (x[left] + share * np.diff(x)[left] for x in (f0, 1.0 * (f0 > 0)))
        return float(np.where(voicing > 0.5, hertz, _UNVOICED_HZ).sum()) / layout.rate

    def _in_pieces(self, features: Callable[[int], Features], total: int) -> Iterator[Floats]:
        """Yield the samples of `total` frames. Each piece fades in over its first frame.

        A piece starts with a lead that is not heard, whose F0 sets the phase of its pulses.
        """
        layout, shift = self.model.layout, self.model.layout.shift
        margin = max(layout.frames(_MARGIN_SECONDS), 2)
        starts = range(0, total, max(layout.frames(_PIECE_SECONDS), 1))
        phase, tail = 0.0, np.zeros(0)
        for start, stop in itertools.pairwise([*starts, total]):
            before = 2 * margin if start else 0
            chosen, f0 = self._frames(features(stop + margin), range(start - before, stop + margin))
            if start:
                f0[: margin + 1] = _LEAD_HZ
                missing = (phase - self._periods(f0, before)) % 1
                # Each hertz adds a period for each second of the lead, and half of its last ramp.
                f0[:margin] += missing / layout.seconds(margin - 0.5 + 0.5 / shift)
            end = before + stop - start
            phase, samples = self._periods(f0, end), self._samples(chosen, f0)
            piece = samples[before * shift : end * shift]
            piece[: len(tail)] += (tail - piece[: len(tail)]) * np.linspace(1, 0, len(tail))
            tail = samples[end * shift : (end + 1) * shift]
            yield piece

    def stream(
        self, features: Callable[[int], Features], ends: Sequence[int], seed: int
    ) -> Iterator[Floats]:
        """Yield one block, unless the utterance is long. WORLD's noise has its own fixed seed."""
        layout, total = self.model.layout, ends[-1]
        if layout.seconds(total) > _LONGEST_WHOLE_SECONDS:
            yield from self._in_pieces(features, total)
        elif total:
            # It extrapolates F0 from the last two frames, so they must exist and agree.
            samples = self._samples(*self._frames(features(total), range(total + 1)))
            yield samples[: total * layout.shift]

    def synthesize(self, features: Features, seed: int) -> Floats:
        ends = [len(features[self.streams.pitch.name])]
        return np.concatenate([np.zeros(0), *self.stream(lambda _: features, ends, seed)])
