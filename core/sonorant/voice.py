"""The speaking pipeline."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from sonorant import voicefile
from sonorant.arrays import Floats, Ints
from sonorant.assembly import assemble
from sonorant.config import Overrides
from sonorant.context.utterance import Utterance
from sonorant.errors import SonorantError
from sonorant.files import MAX_SPOKEN_BYTES, StrPath
from sonorant.interfaces import (
    AcousticModel,
    DurationModel,
    Frontend,
    Generator,
    Phones,
    Scene,
    Vocoder,
)
from sonorant.lexicon import reconfigured
from sonorant.model import Model
from sonorant.pacing import FASTEST, SLOWEST, Pace, Pacer
from sonorant.speakers import factors_of
from sonorant.speech import Speech, Timings
from sonorant.streams import LOG_F0

Speaker = str | Sequence[float] | None
"""A vector of factors, text as after `--speaker`, or None for the default."""

_MOST_SEMITONES = 48


def _within_full_scale(samples: Floats) -> Floats:
    """An utterance that would clip is turned down as a whole, which distorts nothing."""
    peak = max(float(samples.max(initial=0)), -float(samples.min(initial=0)))
    if not math.isfinite(peak):
        raise SonorantError("the voice's parameters make the vocoder unstable")
    return samples / peak if peak > 1 else samples


class Voice:
    """A model with the components that speak it. It never changes, so threads can share it."""

    def __init__(self, model: Model) -> None:
        components = assemble(model)
        self.model = model
        self.frontend: Frontend = components["frontend"]
        self.duration: DurationModel = components["duration"]
        self.acoustic: AcousticModel = components["acoustic"]
        self.generator: Generator = components["generator"]
        self.vocoder: Vocoder = components["vocoder"]

    def __repr__(self) -> str:
        choices = self.model.config.choices
        return f"<Voice {' '.join(f'{kind}={c.name}' for kind, c in choices.items())}>"

    def configured(self, overrides: Overrides) -> "Voice":
        """This voice with other components or options, such as `{"generator": "ml"}`."""
        return Voice(reconfigured(self.model, overrides))

    def as_speaker(self, speaker: Speaker) -> "Voice":
        """This voice at one point of its speaker space."""
        if speaker is None:
            return self
        if isinstance(speaker, str):
            speaker = factors_of(speaker, self.acoustic.speakers())
        return Voice(self.model.with_parts(self.acoustic.for_speaker(speaker)))

    def save(self, path: StrPath) -> None:
        """Write the voice file, atomically."""
        voicefile.write_model(self.model, path)

    def say(
        self,
        text: str,
        *,
        speed: float | None = None,
        length: float | None = None,
        pitch: float = 0.0,
        speaker: Speaker = None,
    ) -> Speech:
        """Speak text. Text with nothing to say gives no samples.

        `speed` multiplies the rate, `length` is the total in seconds, and `pitch` is a shift in
        semitones.
        """
        voice = self.as_speaker(speaker)
        return voice._speak(voice._utterances(text), speed, length, pitch)

    def stream(
        self,
        text: str,
        *,
        speed: float | None = None,
        length: float | None = None,
        pitch: float = 0.0,
        speaker: Speaker = None,
    ) -> Iterator[Speech]:
        """As `say`, a sentence at a time. Timings count from the start of the first."""
        voice, layout, frame = self.as_speaker(speaker), self.model.layout, 0
        for phones, pace in voice._paced(voice._utterances(text), speed, length, pitch):
            timings = Timings.of([(phones.utterance, pace.lengths)], layout, frame)
            frame += int(pace.lengths.sum())
            yield Speech(voice._render(phones, pace, pitch), layout.rate, timings)

    def _utterances(self, text: str) -> Iterator[Utterance]:
        if len(text) > MAX_SPOKEN_BYTES:
            raise SonorantError(f"the text is over the limit of {MAX_SPOKEN_BYTES:,} characters")
        return self.frontend.utterances(text)

    def say_labels(
        self,
        labels: str,
        *,
        speed: float | None = None,
        length: float | None = None,
        pitch: float = 0.0,
        speaker: Speaker = None,
    ) -> Speech:
        """Speak the content of an HTS label file, at its times unless speed or length is given."""
        return self.as_speaker(speaker)._speak([self.frontend.labels(labels)], speed, length, pitch)

    def generate(self, phones: Phones, durations: Ints) -> dict[str, Floats]:
        """Each stream's trajectory `(frames, dims)`, for durations `(phones, states)`."""
        speech = phones.utterance.speech(durations)
        gaussians = self.acoustic.gaussians(phones, durations)
        features = {}
        for stream in self.model.layout.streams:
            gaussian = gaussians[stream.name]
            voiced = gaussian.voiced
            if voiced is None:
                trajectory = self.generator.generate(gaussian, Scene(stream, phones, speech))
            else:
                trajectory = np.full((len(voiced), stream.dims), np.nan)
                if voiced.any():
                    scene = Scene(stream, phones, speech[voiced])
                    trajectory[voiced] = self.generator.generate(gaussian.joined(), scene)
            features[stream.name] = trajectory
        return features

    def _shifted(self, features: dict[str, Floats], semitones: float) -> Mapping[str, Floats]:
        if not semitones:
            return features
        stream = self.model.layout.find(LOG_F0)
        if stream is None:
            raise SonorantError("this voice has no log F0 stream, so its pitch cannot move")
        return features | {stream.name: features[stream.name] + semitones * math.log(2) / 12}

    def _paced(
        self,
        utterances: Iterable[Utterance],
        speed: float | None,
        length: float | None,
        pitch: float,
    ) -> Iterator[tuple[Phones, Pace]]:
        _check_controls(speed, length, pitch)
        pacer = Pacer(self.duration, self.model.layout)
        asked = (Phones.ask(self.model.questions, u) for u in utterances if u.contexts)
        if length is None:
            yield from (
                (p, pacer.at_speed(p, speed) if speed else pacer.as_timed(p)) for p in asked
            )
        elif everything := list(asked):
            yield from zip(everything, pacer.in_length(everything, length), strict=True)

    def _render(self, phones: Phones, pace: Pace, pitch: float) -> Floats:
        generated, heard = self.generate(phones, pace.durations), pace.heard()
        features = self._shifted({name: x[heard] for name, x in generated.items()}, pitch)
        samples = self.vocoder.synthesize(features, self.model.config.settings.seed)
        return _within_full_scale(samples).astype(np.float32, copy=False)

    def _speak(
        self,
        utterances: Iterable[Utterance],
        speed: float | None,
        length: float | None,
        pitch: float,
    ) -> Speech:
        paced, layout = list(self._paced(utterances, speed, length, pitch)), self.model.layout
        ends = np.cumsum([0, *(pace.lengths.sum() for _, pace in paced)]) * layout.shift
        samples = np.empty(ends[-1], np.float32)
        for (phones, pace), start, end in zip(paced, ends, ends[1:], strict=False):
            samples[start:end] = self._render(phones, pace, pitch)
        spoken = [(phones.utterance, pace.lengths) for phones, pace in paced]
        return Speech(samples, layout.rate, Timings.of(spoken, layout))


def _check_controls(speed: float | None, length: float | None, pitch: float) -> None:
    if speed is not None and length is not None:
        raise SonorantError("give a speed or a length, not both")
    if speed is not None and not SLOWEST <= speed <= FASTEST:
        raise SonorantError(f"the speed must be from {SLOWEST:g} to {FASTEST:g}, not {speed:g}")
    if length is not None and not 0 < length < math.inf:
        raise SonorantError(f"the length must be a positive number of seconds, not {length:g}")
    if not abs(pitch) <= _MOST_SEMITONES:
        raise SonorantError(f"the pitch must be within ±{_MOST_SEMITONES} semitones, not {pitch:g}")
