"""The speaking pipeline."""

import collections.abc
import math
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.base.files import MAX_SPOKEN_BYTES, StrPath
from sonorant.context.utterance import Context, Utterance
from sonorant.interfaces import (
    AcousticModel,
    DurationModel,
    Frontend,
    Generator,
    Phones,
    Scene,
    Vocoder,
)
from sonorant.model import voicefile
from sonorant.model.config import Overrides
from sonorant.model.model import Model
from sonorant.model.streams import LOG_F0
from sonorant.plugging.assembly import assemble
from sonorant.speaking.lexicon import reconfigured
from sonorant.speaking.pacing import FASTEST, SLOWEST, Pace, Pacer
from sonorant.speaking.prosody import Directed
from sonorant.speaking.speakers import factors_of
from sonorant.speaking.speech import Speech, Timings

Speaker = str | Sequence[float] | None
"""A vector of factors, text as after `--speaker`, or None for the default."""

_MOST_SEMITONES = 48
_SILENCE = Utterance((Context("pau", "pau", pause=True),))


def _within_full_scale(samples: Floats) -> Floats:
    """An utterance that would clip is turned down as a whole, which distorts nothing."""
    peak = max(float(samples.max(initial=0)), -float(samples.min(initial=0)))
    if not math.isfinite(peak):
        raise SonorantError("the voice's parameters make the vocoder unstable")
    return samples / peak if peak > 1 else samples


class Voice:
    """A model with the components that speak it. It never changes, so threads can share it."""

    model: Model
    frontend: Frontend
    duration: DurationModel
    acoustic: AcousticModel
    generator: Generator
    vocoder: Vocoder

    def __init__(self, model: Model) -> None:
        self.model = model
        for kind, component in assemble(model).items():
            setattr(self, kind, component)

    def __repr__(self) -> str:
        choices = self.model.config.choices
        return f"<Voice {' '.join(f'{kind}={c.name}' for kind, c in choices.items())}>"

    @property
    def rate(self) -> int:
        """Samples a second."""
        return self.model.layout.rate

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
        text: str | Iterable[str],
        *,
        speed: float | None = None,
        length: float | None = None,
        pitch: float = 0.0,
        speaker: Speaker = None,
        ssml: bool = False,
    ) -> Speech:
        """Speak text, or SSML if `ssml`. Text with nothing to say gives no samples.

        `speed` multiplies the rate, `length` is the total in seconds, and `pitch` is a shift in
        semitones.
        """
        return self._joined(
            self.stream(text, speed=speed, length=length, pitch=pitch, speaker=speaker, ssml=ssml)
        )

    def stream(
        self,
        text: str | Iterable[str],
        *,
        speed: float | None = None,
        length: float | None = None,
        pitch: float = 0.0,
        speaker: Speaker = None,
        ssml: bool = False,
    ) -> collections.abc.Generator[Speech, None, None]:
        """As `say`, a sentence at a time. Timings count from the start of the first.

        Pieces of text are read only as they are needed, and may be cut anywhere. All the work is
        done as chunks are asked for, so closing the stream stops it.
        """
        _check_controls(speed, length, pitch)
        if ssml and length is not None:
            raise SonorantError("SSML sets its own timing, so it takes no length")
        if isinstance(text, str) and len(text) > MAX_SPOKEN_BYTES:
            raise SonorantError(f"the text is over the limit of {MAX_SPOKEN_BYTES:,} characters")
        voice, pieces = self.as_speaker(speaker), [text] if isinstance(text, str) else text
        return voice._chunks(voice._read(pieces, ssml), speed, length, pitch)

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
        _check_controls(speed, length, pitch)
        script = [Directed(self.frontend.labels(labels))]
        return self._joined(self.as_speaker(speaker)._chunks(script, speed, length, pitch))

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

    def _read(self, pieces: Iterable[str], ssml: bool) -> Iterator[Directed]:
        if ssml:
            from sonorant.speaking.ssml import read_ssml

            return read_ssml(pieces, self.frontend)
        passages = self.frontend.passages(pieces)
        return (Directed(u) for passage in passages for u in self.frontend.utterances(passage))

    def _paced(
        self, script: Iterable[Directed], speed: float | None, length: float | None
    ) -> Iterator[tuple[Directed, Phones, Pace | None]]:
        """What has no phones has no pace."""
        pacer = Pacer(self.duration, self.model.layout)
        asked = ((d, Phones.ask(self.model.questions, d.utterance)) for d in script)
        if length is None:
            yield from ((d, p, d.pace(pacer, p, speed) if len(p) else None) for d, p in asked)
        elif everything := [(d, p) for d, p in asked if len(p)]:
            paces = pacer.in_length([phones for _, phones in everything], length)
            yield from ((d, p, pace) for (d, p), pace in zip(everything, paces, strict=True))

    def _render(
        self, directed: Directed, phones: Phones, pace: Pace, pitch: float
    ) -> tuple[Floats, Floats, Ints]:
        """The samples, F0 `(frames,)`, and the frames of each phone."""
        layout = self.model.layout
        pace, silence = directed.with_breaks(pace, layout)
        generated, heard = self.generate(phones, pace.durations), pace.heard()
        features = {name: trajectory[heard] for name, trajectory in generated.items()}
        f0 = np.zeros(pace.lengths.sum())
        if stream := layout.find(LOG_F0):
            track = features[stream.name]
            shifts = directed.pitch_shifts(pace.lengths, track) + pitch * math.log(2) / 12
            features[stream.name] = track = track + shifts[:, None]
            f0 = np.nan_to_num(np.exp(np.minimum(track[:, 0], 20)))
        elif pitch:
            raise SonorantError("this voice has no log F0 stream, so its pitch cannot move")
        samples = self.vocoder.synthesize(features, self.model.config.settings.seed)
        samples = _within_full_scale(directed.with_gains(samples, pace.lengths))
        samples, f0 = (directed.with_silence(x, pace.lengths, silence) for x in (samples, f0))
        return samples, f0, pace.lengths + silence

    def _chunks(
        self, script: Iterable[Directed], speed: float | None, length: float | None, pitch: float
    ) -> collections.abc.Generator[Speech, None, None]:
        layout, frame = self.model.layout, 0
        for directed, phones, pace in self._paced(script, speed, length):
            if pace:
                samples, f0, lengths = self._render(directed, phones, pace, pitch)
                spoken = [(phones.utterance, lengths)]
            elif directed.breaks or directed.marks:
                f0 = np.zeros(layout.frames(sum(directed.breaks.values())))
                samples = np.zeros(len(f0) * layout.shift)
                spoken = [(_SILENCE, np.array([len(f0)]))] if len(f0) else []
            else:
                continue
            timings, start, frame = Timings.of(spoken, layout, frame), frame, frame + len(f0)
            marks = directed.timed_marks(timings.words, *map(layout.seconds, (start, frame)))
            timings = attrs.evolve(timings, marks=marks)
            yield Speech(np.asarray(samples, np.float32), self.rate, timings, f0.astype(np.float32))

    def _joined(self, chunks: Iterable[Speech]) -> Speech:
        parts = list(chunks) or [Speech(np.zeros(0, np.float32), self.rate)]
        samples, f0 = map(np.concatenate, zip(*((p.samples, p.f0) for p in parts), strict=True))
        return Speech(samples, self.rate, Timings.joined([part.timings for part in parts]), f0)


def _check_controls(speed: float | None, length: float | None, pitch: float) -> None:
    if speed is not None and length is not None:
        raise SonorantError("give a speed or a length, not both")
    if speed is not None and not SLOWEST <= speed <= FASTEST:
        raise SonorantError(f"the speed must be from {SLOWEST:g} to {FASTEST:g}, not {speed:g}")
    if length is not None and not 0 < length < math.inf:
        raise SonorantError(f"the length must be a positive number of seconds, not {length:g}")
    if not abs(pitch) <= _MOST_SEMITONES:
        raise SonorantError(f"the pitch must be within ±{_MOST_SEMITONES} semitones, not {pitch:g}")
