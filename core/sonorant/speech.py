"""Synthesized speech, with its timings."""

import base64
import itertools
import json
import struct
import tempfile
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.arrays import Floats, Ints
from sonorant.context.labels import format_labels
from sonorant.context.utterance import Utterance
from sonorant.errors import SonorantError
from sonorant.files import StrPath, naming, write_bytes
from sonorant.streams import Layout

_MAX_WAV_BYTES = 2**32 - 64


@attrs.frozen
class Span:
    """A word, phone or label, from `start` to `end` in seconds."""

    start: float
    end: float
    text: str


@attrs.frozen
class Timings:
    """Phones cover the audio with no gap. Words leave out the pauses."""

    words: tuple[Span, ...] = ()
    phones: tuple[Span, ...] = ()
    labels: tuple[Span, ...] = attrs.field(default=(), repr=False)

    @classmethod
    def of(
        cls, spoken: Sequence[tuple[Utterance, Ints]], layout: Layout, frame: int = 0
    ) -> "Timings":
        """For utterances that follow one another from `frame`, each with frames `(phones,)`."""
        words, phones, labels = [], [], []
        for utterance, lengths in spoken:
            extents: dict[int, list[float]] = {}
            for context, length in zip(utterance.contexts, lengths.tolist(), strict=True):
                start, end = layout.seconds(frame), layout.seconds(frame + length)
                frame += length
                phones.append(Span(start, end, context.phone))
                labels.append(Span(start, end, context.label))
                if context.word is not None:
                    extents.setdefault(context.word, [start, end])[1] = end
            words += [Span(start, end, utterance.words[i]) for i, (start, end) in extents.items()]
        return cls(tuple(words), tuple(phones), tuple(labels))

    def save(self, path: StrPath) -> None:
        """Write the words and phones as JSON."""
        tiers = {"words": self.words, "phones": self.phones}
        table = {name: [attrs.asdict(span) for span in spans] for name, spans in tiers.items()}
        write_bytes(path, json.dumps(table, indent=1).encode() + b"\n")

    @classmethod
    def joined(cls, parts: Sequence["Timings"]) -> "Timings":
        tiers = ((part.words, part.phones, part.labels) for part in parts)
        return cls(*(tuple(itertools.chain(*tier)) for tier in zip(*tiers, strict=True)))

    def save_textgrid(self, path: StrPath) -> None:
        """Write a Praat TextGrid with the tiers `words` and `phones`."""
        from praatio import textgrid

        grid, end = textgrid.Textgrid(), self.phones[-1].end
        for name, spans in (("words", self.words), ("phones", self.phones)):
            entries = [(s.start, s.end, s.text) for s in spans if s.end > s.start]
            grid.addTier(textgrid.IntervalTier(name, entries, 0, end))
        with naming(path), tempfile.TemporaryDirectory() as folder:
            grid.save(str(draft := Path(folder, "draft")), "long_textgrid", includeBlankSpaces=True)
            content = draft.read_bytes()
        write_bytes(path, content)

    def save_labels(self, path: StrPath) -> None:
        """Write an HTS full-context label file, with times."""
        write_bytes(path, format_labels((s.start, s.end, s.text) for s in self.labels).encode())


def wav_header(samples: int, rate: int) -> bytes:
    """The 44 bytes before mono 16-bit samples."""
    size = 2 * samples
    if size > _MAX_WAV_BYTES:
        raise SonorantError("the speech is over the 4 GiB that a WAV file can hold")
    fields = b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 1, rate, 2 * rate, 2, 16, b"data", size
    return struct.pack("<4sI8sIHHIIHH4sI", *fields)


@attrs.frozen(eq=False)
class Speech:
    """`samples` is `(samples,)` of float32 within ±1, at `rate` samples a second."""

    samples: Floats
    rate: int
    timings: Timings = attrs.field(factory=Timings, repr=False)

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def pcm(self) -> bytes:
        """16-bit little-endian samples."""
        return np.rint(self.samples * 32767).astype("<i2").tobytes()

    def wav(self) -> bytes:
        """A 16-bit WAV file."""
        return wav_header(len(self.samples), self.rate) + self.pcm()

    def save(self, path: StrPath) -> None:
        """Write a 16-bit WAV file."""
        check_audio_name(path)
        write_bytes(path, self.wav())

    def _repr_html_(self) -> str:
        encoded = base64.b64encode(self.wav()).decode()
        return f'<audio controls src="data:audio/wav;base64,{encoded}"></audio>'


def check_audio_name(path: StrPath) -> None:
    if Path(path).suffix.lower() in (".mp3", ".flac", ".ogg", ".opus", ".m4a", ".aac"):
        raise SonorantError(f"{path}: the output is WAV, so give it a name that ends in .wav")
