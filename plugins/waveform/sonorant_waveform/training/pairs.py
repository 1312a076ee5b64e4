"""Pairing a recording with the frames from which the vocoder is to make it."""

import numpy as np

from sonorant import Voice
from sonorant.api import Features, Floats, Layout, Phones
from sonorant.training import Example
from sonorant_vocoders.source_filter import Streams
from sonorant_waveform.frames import Frames, read_frames
from sonorant_waveform.shapes import Grid
from sonorant_waveform.synthesis import Synthesizer
from sonorant_waveform.training.closures import on_closures
from sonorant_waveform.training.material import Pair
from sonorant_waveform.weights import SHAPES


class Pairing:
    """Makes pairs for a voice with this layout."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._streams = layout, Streams.of(layout)
        self.grid = Grid(layout.rate, self._streams.cepstral_dims, self._streams.alpha)
        zeros = {name: np.zeros(shape, np.float32) for name, shape in SHAPES.items()}
        self._plain = Synthesizer(zeros, self.grid)

    def frames(self, features: Features) -> Frames:
        return read_frames(features, self._streams, self._layout.shift, self.grid)

    def recorded(self, samples: Floats, features: Features) -> Pair:
        """Pair a recording with the streams that were measured on it."""
        frames = self.frames(features)
        length = len(frames) * self.grid.hop
        samples = np.pad(samples - samples.mean(), (0, length))[:length].astype(np.float32)
        frames, samples = on_closures(frames, samples, self.grid)
        return Pair(frames, samples, samples)

    def of(self, example: Example) -> Pair:
        return self.recorded(example.audio(), example.features())

    def generated(self, voice: Voice, example: Example, measured: Pair) -> Pair:
        """Pair the recording of `measured` with the streams that the voice generates for it.

        The target is those streams through plain filters. The recording would be a poor one: its
        harmonics lie elsewhere, and the nearest to all that it might be is a muffled average.
        """
        frames = self.frames(streams_for(voice, example))
        target = np.concatenate([*self._plain.blocks(frames, 0), np.zeros(self.grid.hop, "f4")])
        return Pair(frames, measured.recorded, target)


def streams_for(voice: Voice, example: Example) -> Features:
    """Generate the streams of an aligned example's phones, at the recording's durations."""
    if example.speaker in voice.speakers():
        voice = voice.as_speaker(example.speaker)
    return voice.generate(Phones.ask(voice.model.questions, example.utterance), example.durations)
