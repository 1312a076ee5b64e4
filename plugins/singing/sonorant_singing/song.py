"""A song as a line of notes in time, whatever file it came from."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sonorant.api import SonorantError

MAX_SECONDS = 7200
MAX_NOTE_SECONDS = 60
MAX_NOTES = 100_000
MAX_LETTERS = 300
"""On one note, which has room for a psalm's reciting note."""

LOWEST, HIGHEST = 24, 96
"""The MIDI numbers of C1 and C7."""

LEAST_REST = 0.12
"""A shorter gap, in seconds, is sung through."""

_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
# A longer run of notes with no rest is cut between two words, which bounds the memory.
_PHRASE_SECONDS, _PHRASE_WORDS, _PHRASE_SIZE = 20, 40, 400


class Note(NamedTuple):
    """A note with its syllable. `start` and `end` are in seconds, and `pitch` is a MIDI number.

    With no `syllable` it goes on with the vowel before it. `joins` says that its syllable belongs
    to the same word as the one before. `level` is in dB over mezzo-forte.
    """

    start: float
    end: float
    pitch: float
    syllable: str = ""
    joins: bool = False
    level: float = 0.0
    bar: str = "1"

    @property
    def starts_word(self) -> bool:
        return bool(self.syllable) and not self.joins


class Song(NamedTuple):
    """Notes that follow one another and never overlap. `seconds` counts the last rests too.

    `parts` names all the parts of its file, and `verses` numbers those of the part that is sung.
    """

    notes: Sequence[Note]
    seconds: float
    remarks: Sequence[str] = ()
    parts: Sequence[str] = ()
    verses: Sequence[int] = ()


def log_hertz(pitch: float) -> float:
    """Convert a MIDI number to the natural log of its frequency."""
    return math.log(440) + (pitch - 69) * math.log(2) / 12


def pitch_of(log_f0: float) -> float:
    """Convert the natural log of a frequency to a MIDI number."""
    return 69 + (log_f0 - math.log(440)) * 12 / math.log(2)


def note_name(pitch: float) -> str:
    """Name the nearest semitone, such as `C#4`. Halves all go up, so that intervals stay."""
    octave, step = divmod(math.floor(pitch + 0.5), 12)
    return f"{_NAMES[step]}{octave - 1}"


def one_line(notes: Iterable[Note]) -> list[Note]:
    """Sort notes, and cut each short where the next starts. Of a chord, keep the highest."""
    line: list[Note] = []
    for note in sorted(notes, key=lambda note: (round(note.start, 4), -note.pitch)):
        if line and note.start - line[-1].start < 1e-3:
            if not line[-1].syllable:
                line[-1] = line[-1]._replace(syllable=note.syllable, joins=note.joins)
        elif note.end - note.start >= 1e-3:
            line[-1:] = [last._replace(end=min(last.end, note.start)) for last in line[-1:]]
            line.append(note)
    return line


def check_song(song: Song) -> None:
    """Raise if the song is past a limit, and name the bar."""
    if not song.seconds <= MAX_SECONDS:
        raise SonorantError(f"it lasts {song.seconds:.0f} s, and the limit is {MAX_SECONDS} s")
    for note in song.notes:
        if note.end - note.start > MAX_NOTE_SECONDS:
            raise SonorantError(f"bar {note.bar}: a note lasts over {MAX_NOTE_SECONDS} s")
        if len(note.syllable) > MAX_LETTERS:
            raise SonorantError(f"bar {note.bar}: a note has over {MAX_LETTERS} letters to sing")
        if not LOWEST <= note.pitch <= HIGHEST:
            raise SonorantError(f"bar {note.bar}: no voice can sing {note_name(note.pitch)}")


def _size(note: Note) -> int:
    """Measure roughly the phones that a note adds."""
    return len(note.syllable) or 1


def with_breaths(notes: Sequence[Note]) -> Iterator[Note]:
    """Start a word anew where it grows too long for one phrase. A melisma repeats its syllable."""
    start, size, syllable = 0.0, 0, ""
    for note in notes:
        syllable, size = note.syllable or syllable, size + _size(note)
        if note.starts_word or note.end - start > MAX_NOTE_SECONDS or size > _PHRASE_SIZE:
            start, size = note.start, len(syllable)
            yield note._replace(syllable=syllable, joins=False)
        else:
            yield note


def phrases(notes: Iterable[Note]) -> Iterator[list[Note]]:
    """Cut the notes into runs that are sung in one breath. A word is never cut."""
    run: list[Note] = []
    words = size = 0
    for note in notes:
        if run and note.starts_word:
            long = note.start - run[0].start > _PHRASE_SECONDS
            wordy = words >= _PHRASE_WORDS or size >= _PHRASE_SIZE
            if long or wordy or note.start - run[-1].end >= LEAST_REST:
                yield run
                run, words, size = [], 0, 0
        run.append(note)
        words, size = words + note.starts_word, size + _size(note)
    if run:
        yield run
