"""The `learned` vocoder as a component."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from sonorant.api import (
    Features,
    Floats,
    Layout,
    Model,
    Outline,
    Part,
    SonorantError,
    SonorantWarning,
    component_class,
)
from sonorant_nn import TORCH_ADVICE, has_torch, unpack_weights
from sonorant_vocoders.source_filter import AnalysisOptions, SourceFilter, Streams
from sonorant_waveform.frames import UNSETTLED, Frames, read_frames
from sonorant_waveform.hiss import Subtraction, room_noise
from sonorant_waveform.options import LearnedOptions
from sonorant_waveform.shapes import Grid
from sonorant_waveform.synthesis import Synthesizer
from sonorant_waveform.weights import SHAPES, bundled

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

_LEAST_RATE, _MOST_RATE = 16_000, 48_000
_TRAINING = ("steps", "generated_steps", "joint_passes")
_NOISE = "noise"


def _trains(options: LearnedOptions) -> bool:
    return any(getattr(options, name) for name in _TRAINING)


class Learned(SourceFilter):
    """Pulses and noise through filters that a small network corrects."""

    name = "learned"
    Options = LearnedOptions
    optional_part = True

    def __init__(self, options: LearnedOptions, model: Model) -> None:
        super().__init__(options, model)
        fitted = model.parts.get(self.key())
        fitted = Part() if fitted is None or fitted.origin.stale else fitted
        part = fitted if "room" in fitted.arrays and not options.general else bundled("general")
        self._subtraction = None
        if options.denoise and _NOISE in fitted.arrays:
            noise = fitted.array(_NOISE, self.streams.cepstral_dims)
            self._subtraction = Subtraction(noise, options.denoise)
        self._grid = Grid(model.layout.rate, self.streams.cepstral_dims, self.streams.alpha)
        self._synthesizer = Synthesizer(unpack_weights(part, SHAPES), self._grid)

    @classmethod
    def check(cls, options: AnalysisOptions, layout: Layout) -> None:
        super().check(options, layout)
        if not _LEAST_RATE <= layout.rate <= _MOST_RATE:
            raise SonorantError(f"it speaks at 16 to 48 kHz, and the voice at {layout.rate} Hz")

    @classmethod
    def unused_options(cls, options: LearnedOptions, outline: Outline) -> Mapping[str, str]:
        origin, unused = outline.parts.get(cls.key()), {}
        fitted = origin is not None and not origin.stale
        if not (fitted and _trains(options)):
            unused["general"] = "the voice has no weights of its own"
        # With nothing to train, it is `denoise = 0` that keeps the room from being measured.
        if not fitted and (options.denoise or _trains(options)):
            unused["denoise"] = "the voice was not trained with this vocoder"
        asked = [name for name in _TRAINING if getattr(options, name)]
        return unused | ({} if has_torch() else dict.fromkeys(asked, TORCH_ADVICE))

    @classmethod
    def fitted_parts(cls, options: LearnedOptions, outline: Outline) -> tuple[str, ...]:
        if _trains(options) and not has_torch():
            message = f"the vocoder keeps its general weights, as {TORCH_ADVICE}"
            warnings.warn(message, SonorantWarning, stacklevel=2)
        if not (_trains(options) and has_torch()):
            return (cls.key(),) * bool(options.denoise)
        if not options.joint_passes:
            return (cls.key(),)
        acoustic = component_class("acoustic", outline.config.choices["acoustic"].name)
        if not getattr(acoustic, "refines_by_example", False):
            raise SonorantError(
                f"joint_passes needs a network such as 'mlp', and {acoustic.name!r} is not one"
            )
        return (cls.key(), *acoustic.refined_parts)

    @classmethod
    def fit(cls, options: LearnedOptions, model: Model, data: "TrainingSet") -> Mapping[str, Part]:
        parts = {cls.key(): Part()}
        if _trains(options) and has_torch():
            from sonorant_waveform.training.fitting import fit_voice

            parts |= fit_voice(cls.key(), options, model, data)
        if (noise := room_noise(data.examples, Streams.of(model.layout))) is not None:
            arrays = {**parts[cls.key()].arrays, _NOISE: noise.astype(np.float32)}
            parts[cls.key()] = attrs.evolve(parts[cls.key()], arrays=arrays)
        return parts

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [dict.fromkeys(("steps", "generated_steps"), int(has_torch()))]

    def _frames(self, features: Features) -> Frames:
        frames = read_frames(features, self.streams, self.model.layout.shift, self._grid)
        if self._subtraction:
            return attrs.evolve(frames, cepstra=self._subtraction(frames.cepstra))
        return frames

    def stream(
        self, features: Callable[[int], Features], ends: Sequence[int], seed: int
    ) -> Iterator[Floats]:
        shift, hop, read = self.model.layout.shift, self._grid.hop, dict[int, Frames]()

        def first_frames(count: int) -> Frames:
            tracks = features(-(-(count + UNSETTLED) * hop // shift) + 1)
            if (length := len(tracks[self.streams.pitch.name])) not in read:
                read.clear()
                read[length] = self._frames(tracks)
            return read[length]

        pending, left = np.zeros(0, np.float32), ends[-1] * shift
        ends_in_hops = [-(-end * shift // hop) for end in ends]
        for samples in self._synthesizer.stream(first_frames, ends_in_hops, seed):
            pending = np.concatenate([pending, samples])
            whole = min(len(pending) // shift * shift, left)
            yield pending[:whole]
            pending, left = pending[whole:], left - whole

    def synthesize(self, features: Features, seed: int) -> Floats:
        shift, count = self.model.layout.shift, len(features[self.streams.pitch.name])
        if not count:
            return np.zeros(0, np.float32)
        blocks = self._synthesizer.blocks(self._frames(features), seed)
        return np.concatenate([*blocks])[: count * shift]
