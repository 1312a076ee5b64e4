"""A whole song: each phrase is sung alone, and laid at its place in the score's time."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike

import numpy as np

import sonorant
from sonorant import SonorantError, SonorantWarning, Span, Speech, Timings, Voice
from sonorant.api import LOG_F0, Floats, Layout, prefix_errors, read_bytes
from sonorant.speaking import checkpoint
from sonorant_singing.compass import out_of_range, speaking_range
from sonorant_singing.loudness import with_dynamics
from sonorant_singing.lyrics import with_first_syllable, words_of
from sonorant_singing.reading import MAX_BYTES, as_written, read_song
from sonorant_singing.reading.request import Request
from sonorant_singing.rules import Phrase, sing_by_rule
from sonorant_singing.singer.acoustic import Sung
from sonorant_singing.singer.frontend import ScoreFrontend
from sonorant_singing.singer.trained import sing_as_trained
from sonorant_singing.song import Note, Song, note_name, phrases, with_breaths

Singer = Callable[[Voice, Sequence[Note], float, float], Phrase]

# No phrase starts to sound longer than this before its first note.
_LONGEST_LEAD = 1.5
_LONGEST_CHUNK = 10.0


def _timings(phrase: Phrase, layout: Layout) -> Timings:
    times = [layout.seconds(max(edge, 0)) for edge in phrase.edges.tolist()]
    sounds = [(i, c) for i, c in enumerate(phrase.utterance.contexts) if not c.pause]
    notes = [note for syllable in phrase.syllables for note in syllable.notes]
    syllables: list[Span] = []
    words = []
    for syllable in phrase.syllables:
        # A written syllable that has no vowel of its own starts with its note.
        written = [note for note in syllable.notes if note.syllable]
        starts = [times[syllable.first], *(note.start for note in written[1:])]
        ends = [*starts[1:], times[syllable.end]]
        syllables += map(Span, starts, ends, (note.syllable for note in written))
    rest = iter(syllables)
    for text, groups in words_of(notes):
        spans = [next(rest) for _ in groups]
        words.append(Span(spans[0].start, spans[-1].end, text))
    return Timings(
        tuple(words),
        tuple(Span(times[i], times[i + 1], context.phone) for i, context in sounds),
        tuple(Span(times[i], times[i + 1], context.label) for i, context in sounds),
        notes=tuple(Span(note.start, note.end, note_name(note.pitch)) for note in notes),
        syllables=tuple(syllables),
    )


class _Tape:
    """The samples and the F0 of a song from the frame `start` on, to which phrases are added."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.start = layout, 0
        self.samples, self.f0 = np.zeros((0, layout.shift), np.float32), np.zeros(0, np.float32)
        self.timings = Timings()

    def _reach(self, frame: int) -> None:
        more = max(frame - self.start - len(self.f0), 0)
        self.samples = np.pad(self.samples, ((0, more), (0, 0)))
        self.f0 = np.pad(self.f0, (0, more))

    def add(self, phrase: Phrase, samples: Floats) -> None:
        self._reach(end := phrase.first + len(phrase.f0))
        cut = min(max(self.start - phrase.first, 0), len(phrase.f0))
        span = slice(phrase.first + cut - self.start, end - self.start)
        self.samples[span] += samples.reshape(len(phrase.f0), -1)[cut:]
        self.f0[span] = np.where(phrase.f0[cut:] > 0, phrase.f0[cut:], self.f0[span])
        self.timings = Timings.joined([self.timings, _timings(phrase, self.layout)])

    def until(self, seconds: float, last: bool = False) -> Iterator[Speech]:
        """Yield the chunks that come before this time, and drop them from the tape."""
        layout = self.layout
        while (left := layout.frames(seconds) - self.start) > 0:
            self._reach(self.start + (count := min(left, layout.frames(_LONGEST_CHUNK))))
            self.start += count
            cut = np.inf if last and count == left else layout.seconds(self.start)
            timings, self.timings = self.timings.parted(cut)
            samples, f0 = self.samples[:count].ravel().clip(-1, 1), self.f0[:count]
            self.samples, self.f0 = self.samples[count:], self.f0[count:]
            yield Speech(samples, layout.rate, timings, f0)


def _phrases(voice: Voice, song: Song) -> Iterator[list[Note]]:
    return phrases(with_breaths(with_first_syllable(song.notes, voice.frontend.language)))


def sung(voice: Voice, song: Song, singer: Singer) -> Iterator[Speech]:
    """Sing a song in chunks, keeping nothing of a phrase once it has been yielded."""
    layout, before = voice.model.layout, 0.0
    tape = _Tape(layout)
    runs = list(_phrases(voice, song))
    ends = [*(run[0].start for run in runs[1:]), song.seconds]
    for notes, following in zip(runs, ends, strict=True):
        yield from tape.until(notes[0].start - _LONGEST_LEAD)
        checkpoint()
        # After a phrase that was cut with no rest, the consonants overlap its last vowel.
        room = max(notes[0].start - before, 0.1) if before else notes[0].start
        try:
            phrase = singer(voice, notes, room, max(following - notes[-1].end, 0))
        except SonorantError as error:
            if type(error) is not SonorantError or str(error).startswith("bar "):
                raise
            raise SonorantError(f"bar {notes[0].bar}: {error}") from None
        samples = with_dynamics(phrase.samples, phrase.first, notes, layout)
        tape.add(phrase, samples / max(np.abs(samples).max(), 1))
        before = notes[-1].end
    yield from tape.until(max(song.seconds, layout.seconds(1)), last=True)


def _performed(
    voice: Voice, data: bytes, request: Request, warn: Callable[[str], None], speed: float = 1.0
) -> Iterator[Speech]:
    if not voice.model.layout.find(LOG_F0):
        raise SonorantError("the voice has no log F0 stream, so it cannot sing")
    song, frontend = read_song(data, request, speed), voice.frontend
    if isinstance(frontend, ScoreFrontend):
        compass = frontend.compass
    else:
        opening = next(_phrases(voice, song))
        compass = speaking_range(voice, opening)
    too_far = compass and out_of_range(song.notes, compass[0], compass[1], request.transpose)
    for remark in (*song.remarks, too_far):
        if remark:
            warn(remark)
    # A voice that reads scores but has another acoustic model would not keep in tune by itself.
    trained = isinstance(frontend, ScoreFrontend) and isinstance(voice.acoustic, Sung)
    yield from sung(voice, song, sing_as_trained if trained else sing_by_rule)


def perform(
    voice: Voice, data: bytes, options: Mapping[str, str], warn: Callable[[str], None]
) -> Iterator[Speech]:
    """Sing a file's bytes for the server. The options are `speed` and those of `stream`."""
    kinds = {"part": str, "verse": int, "transpose": float, "tempo": float, "encoding": str}
    try:
        given = {name: kind(options[name]) for name, kind in kinds.items() if options.get(name)}
        speed = float(options.get("speed") or 1)
    except ValueError:
        raise SonorantError("verse, transpose, tempo and speed must be numbers") from None
    return _performed(voice, data, Request(**given), warn, speed)


def choices(data: bytes, options: Mapping[str, str]) -> dict[str, list[str]]:
    """List a file's parts, and the verses of the part that the options choose."""
    request = Request(options.get("part") or None, encoding=options.get("encoding") or None)
    try:
        song = as_written(data, request)
    except SonorantError:
        # With no lyrics there is no usual part, and that is when the list is needed most.
        song = as_written(data, request._replace(part="1"))
    return {"part": list(song.parts), "verse": list(map(str, song.verses))}


def stream(
    score: str | PathLike[str],
    voice: Voice | str | PathLike[str] | None = None,
    *,
    part: str | None = None,
    verse: int | None = None,
    transpose: float = 0.0,
    tempo: float | None = None,
    encoding: str | None = None,
) -> Iterator[Speech]:
    """Sing as `sing` does, a phrase or so at a time, in memory that does not grow with the song."""
    voice = voice if isinstance(voice, Voice) else sonorant.load(voice)
    data, request = read_bytes(score, MAX_BYTES), Request(part, verse, transpose, tempo, encoding)

    def warn(message: str) -> None:
        warnings.warn(f"{score}: {message}", SonorantWarning, stacklevel=4)

    with prefix_errors(score):
        yield from _performed(voice, data, request, warn)


def sing(
    score: str | PathLike[str],
    voice: Voice | str | PathLike[str] | None = None,
    *,
    part: str | None = None,
    verse: int | None = None,
    transpose: float = 0.0,
    tempo: float | None = None,
    encoding: str | None = None,
) -> Speech:
    """Sing a MusicXML or MIDI file, with an open voice, a voice file or a bundled voice.

    `part` is a name or a number from 1. With no `verse`, each repeat takes the next. `transpose` is
    in semitones, and `tempo` is the first one, in quarter notes a minute. `encoding` is that of
    lyrics that are not in UTF-8. The timings give each note and syllable.
    """
    request = Request(part, verse, transpose, tempo, encoding)
    chunks = list(stream(score, voice, **request._asdict()))
    samples, f0 = map(np.concatenate, zip(*((c.samples, c.f0) for c in chunks), strict=True))
    return Speech(samples, chunks[0].rate, Timings.joined([c.timings for c in chunks]), f0)
