"""Synthesized speech, with its timings."""

import base64
import bisect
import itertools
import json
import math
import tempfile
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.audio.encoding import Encoder, format_of, pcm
from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, prefix_errors, write_bytes
from sonorant.base.outputs import check_outputs
from sonorant.context.labels import format_labels
from sonorant.context.utterance import Utterance
from sonorant.model.streams import Layout


@attrs.frozen
class Span:
    """A word, phone, label or mark, from `start` to `end` in seconds."""

    start: float
    end: float
    text: str


@attrs.frozen
class Timings:
    """Start and end times of words, phones and marks.

    Phones cover the audio with no gap. Words leave out the pauses. Marks are SSML's.
    A song also has `notes`, named as in `C#4`, and `syllables`. Its phones leave out the rests.
    `passages` has the text as it was written, in parts, each at the time when it starts.
    The methods that save replace a file of another kind only with `force`.
    """

    words: tuple[Span, ...] = ()
    phones: tuple[Span, ...] = ()
    labels: tuple[Span, ...] = attrs.field(default=(), repr=False)
    marks: tuple[Span, ...] = ()
    notes: tuple[Span, ...] = ()
    syllables: tuple[Span, ...] = ()
    passages: tuple[Span, ...] = attrs.field(default=(), repr=False, eq=False)

    @classmethod
    def of(
        cls, spoken: Sequence[tuple[Utterance, Ints]], layout: Layout, frame: int = 0
    ) -> "Timings":
        """Time utterances that follow one another from `frame`, each with frames `(phones,)`."""
        words, phones, labels = list[Span](), list[Span](), list[Span]()
        for utterance, lengths in spoken:
            edges, contexts = (
                [*itertools.accumulate(lengths.tolist(), initial=frame)],
                utterance.contexts,
            )
            times, frame = list(map(layout.seconds, edges)), edges[-1]
            phones += map(Span, times, times[1:], [context.phone for context in contexts])
            labels += map(Span, times, times[1:], utterance.labels)
            firsts, ends = dict[int, float](), dict[int, float]()
            for context, start, end in zip(contexts, times[:-1], times[1:], strict=True):
                if context.word is not None:
                    firsts.setdefault(context.word, start)
                    ends[context.word] = end
            words += [Span(start, ends[i], utterance.words[i]) for i, start in firsts.items()]
        return cls(tuple(words), tuple(phones), tuple(labels))

    def save(self, path: StrPath, *, force: bool | None = None) -> None:
        """Write subtitles if the suffix is `.srt` or `.vtt`, and otherwise JSON.

        That has the words and phones, and any marks, notes, syllables and subtitles' cues.
        """
        from sonorant.speaking.subtitles import cues, subtitle_format, subtitle_text

        check_outputs([(path, "timings")], force=force)
        if format := subtitle_format(path):
            write_bytes(path, "".join(subtitle_text(cues(self), format)).encode())
            return
        tiers = {"words": self.words, "phones": self.phones}
        others = {"marks": self.marks, "notes": self.notes, "syllables": self.syllables}
        others["cues"] = tuple(Span(*cue) for cue in cues(self)) if self.passages else ()
        tiers |= {name: spans for name, spans in others.items() if spans}
        table = {name: [attrs.asdict(span) for span in spans] for name, spans in tiers.items()}
        write_bytes(path, json.dumps(table, indent=1).encode() + b"\n")

    @classmethod
    def joined(cls, parts: Sequence["Timings"]) -> "Timings":
        """Join the timings of chunks that follow one another."""
        tiers = (attrs.astuple(part, recurse=False) for part in parts)
        return cls(*(tuple(itertools.chain(*tier)) for tier in zip(*tiers, strict=True)))

    def parted(self, seconds: float) -> tuple["Timings", "Timings"]:
        """Split into the spans that start before this time, and the others."""
        tiers = attrs.astuple(self, recurse=False)
        cuts = [(t, bisect.bisect_left(t, seconds, key=lambda span: span.start)) for t in tiers]
        return Timings(*(t[:cut] for t, cut in cuts)), Timings(*(t[cut:] for t, cut in cuts))

    def save_textgrid(self, path: StrPath, *, force: bool | None = None) -> None:
        """Write a Praat TextGrid with the tiers `words` and `phones`."""
        from praatio import textgrid

        check_outputs([(path, "a TextGrid")], force=force)
        if not self.phones or self.phones[-1].end <= 0:
            raise SonorantError(f"{path}: the speech has no timed phones to put in a TextGrid")
        grid, end = textgrid.Textgrid(), self.phones[-1].end
        for name, spans in (("words", self.words), ("phones", self.phones)):
            entries = [(s.start, s.end, s.text) for s in spans if s.end > s.start]
            grid.addTier(textgrid.IntervalTier(name, entries, 0, end))
        with prefix_errors(path), tempfile.TemporaryDirectory() as folder:
            grid.save(str(draft := Path(folder, "draft")), "long_textgrid", includeBlankSpaces=True)
            content = draft.read_bytes()
        write_bytes(path, content)

    def save_labels(self, path: StrPath, *, force: bool | None = None) -> None:
        """Write an HTS full-context label file, with times."""
        check_outputs([(path, "labels")], force=force)
        write_bytes(path, format_labels((s.start, s.end, s.text) for s in self.labels).encode())


@attrs.frozen(eq=False)
class Speech:
    """Synthesized audio, with its timings and its pitch.

    `samples` is `(samples,)` of float32 within ±1, at `rate` samples a second.
    `f0` is in Hz, and 0 where unvoiced. Its frames divide the samples evenly.
    """

    samples: Floats
    rate: int
    timings: Timings = attrs.field(factory=Timings, repr=False)
    f0: Floats = attrs.field(factory=lambda: np.zeros(0, np.float32), repr=False)

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def pcm(self) -> bytes:
        """Return the samples as 16-bit little-endian bytes."""
        return pcm(self.samples)

    def encode(self, format: str = "wav", rate: int | None = None) -> bytes:
        """Return the bytes of a file in wav, flac, ogg, opus, mp3, aac, raw, ulaw or alaw.

        It is at `rate` if that is given. AAC needs the extra `media`.
        """
        encoder = Encoder(format, self.rate, rate, hold=math.inf)
        return encoder.add(self.samples) + encoder.finish()

    def save(
        self,
        path: StrPath,
        *,
        rate: int | None = None,
        format: str | None = None,
        force: bool | None = None,
    ) -> None:
        """Write a file in `format`, or else as its suffix asks. With no suffix it is WAV.

        A file that is not audio is replaced only with `force`.
        """
        format = format or format_of(path)
        check_outputs([(Path(path), "audio")], force=force)
        write_bytes(path, self.encode(format, rate))

    def play(self) -> None:
        """Play through the sound device, and wait for the end."""
        from sonorant.audio.playback import play

        play([self.samples], self.rate)

    def _repr_html_(self) -> str:
        encoded = base64.b64encode(self.encode()).decode()
        return f'<audio controls src="data:audio/wav;base64,{encoded}"></audio>'
