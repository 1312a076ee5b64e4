"""A voice that speaks: a model, its components, and the steps from text to samples."""

import collections.abc
import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.base.files import MAX_SPOKEN_BYTES, StrPath
from sonorant.base.outputs import check_outputs
from sonorant.interfaces import (
    AcousticModel,
    DurationModel,
    Frontend,
    Generator,
    Phones,
    Vocoder,
)
from sonorant.interfaces.abilities import HasSpeakers
from sonorant.model import voicefile
from sonorant.model.config import Overrides
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.model.streams import Features
from sonorant.plugging.assembly import assemble
from sonorant.plugging.faults import blaming_plugins
from sonorant.speaking import loudness, steps
from sonorant.speaking.blocks import in_blocks
from sonorant.speaking.draft import Draft, checked_features, take_of
from sonorant.speaking.lexicon import reconfigured
from sonorant.speaking.pacing import FASTEST, SLOWEST
from sonorant.speaking.pauses import Pauses, Spacer
from sonorant.speaking.speakers import factors_of
from sonorant.speaking.speech import Speech, Timings
from sonorant.speaking.take import Take
from sonorant.speaking.threads import on_one_thread, one_thread
from sonorant.speaking.trajectories import trajectories

Speaker = str | Sequence[float] | None
"""A vector of factors, text as after `--speaker`, or None for the default."""

_MOST_SEMITONES = 48


class Voice:
    """A model with the components that speak it. It never changes, so threads can share it."""

    model: Model
    frontend: Frontend
    duration: DurationModel
    acoustic: AcousticModel
    generator: Generator
    vocoder: Vocoder
    # The voices that SSML may name. None stands for the bundled ones.
    _company: "Mapping[str, Voice] | None" = None

    def __init__(self, model: Model) -> None:
        loudness.check(model)
        self.model = model
        for kind, component in assemble(model).items():
            setattr(self, kind, component)

    def __repr__(self) -> str:
        choices = self.model.config.choices
        return f"<Voice {' '.join(f'{kind}={c.name}' for kind, c in choices.items())}>"

    def _repr_html_(self) -> str:
        import html

        facts = {kind: choice.name for kind, choice in self.model.config.choices.items()}
        facts |= {"language": self.frontend.language, "rate": f"{self.rate} Hz"}
        facts |= {"speakers": ", ".join(self.speakers()), "licence": self.model.licence}
        cells = (
            (key, html.escape(value.strip().partition("\n")[0])) for key, value in facts.items()
        )
        rows = "".join(f"<tr><th>{key}</th><td>{text}</td></tr>" for key, text in cells if text)
        return f"<table><caption>Sonorant voice</caption>{rows}</table>"

    @property
    def rate(self) -> int:
        """Samples a second."""
        return self.model.layout.rate

    def configured(self, overrides: Overrides) -> "Voice":
        """Return this voice with other components or options, such as `{"generator": "ml"}`."""
        return Voice(reconfigured(self.model, overrides))

    def speakers(self) -> Mapping[str, Sequence[float]]:
        """Return the named points of the voice's speaker space. A single speaker has none."""
        return self.acoustic.speakers() if isinstance(self.acoustic, HasSpeakers) else {}

    def as_speaker(self, speaker: Speaker) -> "Voice":
        """Return this voice at one point of its speaker space."""
        if speaker is None:
            return self
        with blaming_plugins(type(self.acoustic)):
            if isinstance(speaker, str):
                speaker = factors_of(speaker, self.speakers())
            if not isinstance(self.acoustic, HasSpeakers):
                raise SonorantError("this voice has one speaker")
            model = with_same_origins(self.model, self.acoustic.for_speaker(speaker))
            model = loudness.at_speaker(model, self.speakers(), speaker)
        return in_company(Voice(model), self._company)

    def save(self, path: StrPath, *, force: bool | None = None) -> None:
        """Write the voice file, atomically. It replaces another kind of file only with `force`."""
        check_outputs([(path, "a voice")], force=force)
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
        sentence_pause: float | None = None,
        paragraph_pause: float | None = None,
    ) -> Speech:
        """Speak text, or SSML if `ssml`. Text with nothing to say gives no samples.

        `speed` multiplies the rate, `length` is the total in seconds, and `pitch` is a shift in
        semitones. The pauses are in seconds: by default 0.5 and 1, at the normal speed.
        """
        chunks = self.stream(
            text, speed=speed, length=length, pitch=pitch, speaker=speaker, ssml=ssml,
            sentence_pause=sentence_pause, paragraph_pause=paragraph_pause,
        )  # fmt: skip
        return self._joined(chunks)

    def stream(
        self,
        text: str | Iterable[str],
        *,
        speed: float | None = None,
        length: float | None = None,
        pitch: float = 0.0,
        speaker: Speaker = None,
        ssml: bool = False,
        sentence_pause: float | None = None,
        paragraph_pause: float | None = None,
        chunk: float | None = None,
    ) -> collections.abc.Generator[Speech, None, None]:
        """Speak as `say` does, a sentence at a time, or about `chunk` seconds at a time.

        Timings count from the start of the first chunk. Pieces of text are read only as they are
        needed, and may be cut anywhere. All the work is done as chunks are asked for, so closing
        the stream stops it.
        """
        if chunk is not None and not 0 < chunk < math.inf:
            raise SonorantError(f"a chunk must be a positive number of seconds, not {chunk:g}")
        voice, pauses = self.as_speaker(speaker), Pauses(sentence_pause, paragraph_pause)
        takes = voice._paced(text, speed, length, pitch, ssml, pauses)
        if chunk is not None:
            return on_one_thread(in_blocks(takes, voice.model.layout, pitch, chunk))
        return voice._vocoded(steps.drafted(takes, pitch))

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
        check_controls(speed, length, pitch)
        voice = self.as_speaker(speaker)
        takes = steps.pace([steps.read_labels(voice, labels)], speed, length)
        return self._joined(voice._vocoded(steps.drafted(takes, pitch)))

    @one_thread()
    def draft(
        self,
        text: str | Iterable[str],
        *,
        speed: float | None = None,
        length: float | None = None,
        pitch: float = 0.0,
        speaker: Speaker = None,
        ssml: bool = False,
        sentence_pause: float | None = None,
        paragraph_pause: float | None = None,
    ) -> list[Draft]:
        """Do as `say`, but stop before the vocoder, and return the features of each utterance."""
        pauses = Pauses(sentence_pause, paragraph_pause)
        takes = self.as_speaker(speaker)._paced(text, speed, length, pitch, ssml, pauses)
        return [Draft.of(take) for take in steps.drafted(takes, pitch)]

    @one_thread()
    def vocode(self, features: Draft | Iterable[Draft] | Features) -> Speech:
        """Speak drafts, or bare features `(frames, dims)` by stream name, which have no timings."""
        layout = self.model.layout
        if isinstance(features, Mapping):
            checked = checked_features(features, layout)
            samples = steps.levelled(self, steps.synthesize(self, checked))
            f0 = steps.f0_of(self, checked).astype(np.float32)
            return Speech(np.asarray(samples, np.float32), self.rate, f0=f0)
        drafts = [features] if isinstance(features, Draft) else features
        return self._joined(self._vocoded(take_of(draft, self) for draft in drafts))

    @one_thread()
    def generate(self, phones: Phones, durations: Ints) -> dict[str, Floats]:
        """Generate each stream's trajectory `(frames, dims)`, for durations `(phones, states)`."""
        return trajectories(self.acoustic, self.generator, phones, durations)

    def _paced(
        self,
        text: str | Iterable[str],
        speed: float | None,
        length: float | None,
        pitch: float,
        ssml: bool,
        pauses: Pauses,
    ) -> Iterator[Take]:
        check_controls(speed, length, pitch)
        return steps.pace(self._read(text, length, ssml), speed, length, Spacer(pauses))

    def _read(self, text: str | Iterable[str], length: float | None, ssml: bool) -> Iterator[Take]:
        if ssml and length is not None:
            raise SonorantError("SSML sets its own timing, so it takes no length")
        if isinstance(text, str) and len(text) > MAX_SPOKEN_BYTES:
            raise SonorantError(f"the text is over the limit of {MAX_SPOKEN_BYTES:,} characters")
        return steps.read(self, [text] if isinstance(text, str) else text, ssml)

    def _vocoded(self, takes: Iterable[Take]) -> collections.abc.Generator[Speech, None, None]:
        return on_one_thread(steps.finish(map(steps.vocode, takes), self.model.layout))

    def _joined(self, chunks: Iterable[Speech]) -> Speech:
        parts = list(chunks) or [Speech(np.zeros(0, np.float32), self.rate)]
        if len(parts) == 1:
            return parts[0]
        samples, f0 = map(np.concatenate, zip(*((p.samples, p.f0) for p in parts), strict=True))
        return Speech(samples, self.rate, Timings.joined([part.timings for part in parts]), f0)


def with_same_origins(model: Model, parts: Mapping[str, Part]) -> Model:
    """Replace parts of a model, and give each the origin of the one that it replaces."""
    replaced = {key: model.parts[key].origin for key in parts.keys() & model.parts.keys()}
    stamped = {key: attrs.evolve(parts[key], origin=origin) for key, origin in replaced.items()}
    return model.with_parts({**parts, **stamped})


def in_company(voice: Voice, others: Mapping[str, Voice] | None) -> Voice:
    """Copy a voice, so that its SSML can name these others and no bundled one."""
    (joined := copy.copy(voice))._company = others
    return joined


def check_controls(speed: float | None, length: float | None, pitch: float) -> None:
    """Raise unless each is within its limits."""
    if speed is not None and length is not None:
        raise SonorantError("give a speed or a length, not both")
    if speed is not None and not SLOWEST <= speed <= FASTEST:
        raise SonorantError(f"the speed must be from {SLOWEST:g} to {FASTEST:g}, not {speed:g}")
    if length is not None and not 0 < length < math.inf:
        raise SonorantError(f"the length must be a positive number of seconds, not {length:g}")
    if not abs(pitch) <= _MOST_SEMITONES:
        raise SonorantError(f"the pitch must be within ±{_MOST_SEMITONES} semitones, not {pitch:g}")
