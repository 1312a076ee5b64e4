"""Labels for sung phones: five phones as HTS writes them, then `/name:value` for each field."""

import bisect
import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from sonorant.context import Context, NumericQuestion, Question, QuestionSet
from sonorant_singing.lyrics import Syllable
from sonorant_singing.song import HIGHEST, LEAST_REST, LOWEST, Note, log_hertz

PAUSE = "pau"

_LENGTHS = (0.1, 0.14, 0.18, 0.23, 0.29, 0.36, 0.45, 0.56, 0.7, 0.9, 1.2, 1.6, 2.4)
_LEAP = 12
_FIELDS = {
    "p": ("Pitch", range(LOWEST, HIGHEST + 1)),
    "i": ("Step_From_Last", range(2 * _LEAP + 1)),
    "j": ("Step_To_Next", range(2 * _LEAP + 1)),
    "d": ("Length", range(len(_LENGTHS) + 1)),
    "c": ("Last_Length", range(len(_LENGTHS) + 1)),
    "e": ("Next_Length", range(len(_LENGTHS) + 1)),
    "f": ("Note_In_Phrase_Fw", range(7)),
    "b": ("Note_In_Phrase_Bw", range(7)),
    "m": ("Note_In_Syllable", range(3)),
    "v": ("Onset_Vowel_Coda", range(3)),
    "l": ("Dynamic", range(8)),
}
_SIDES = {"LL": "{}^*", "L": "*^{}-*", "C": "*-{}+*", "R": "*+{}=*", "RR": "*={}@*"}
_HELD = re.compile(r"/v:1/.*/hz:([\d.]+)/")


class Sound(NamedTuple):
    """A phone of a song, with the index of its note. `part` is 0, 1 or 2: onset, vowel or coda.

    A pause has the note before it.
    """

    phone: str
    note: int
    part: int | None = None
    word: int | None = None


def sounds_of(
    contexts: Sequence[Context], syllables: Sequence[Syllable], first_note: int, first_word: int
) -> Iterator[Sound]:
    """Yield a phrase's phones. A vowel comes once for each of its notes, and a rest is a pause."""
    index, before = first_note, None
    for syllable in syllables:
        for turn, note in enumerate(syllable.notes):
            if before and note.start - before.end >= LEAST_REST:
                yield Sound(PAUSE, index - 1)
            end = syllable.end if turn == len(syllable.notes) - 1 else syllable.vowel + 1
            for place in range(syllable.vowel if turn else syllable.first, end):
                if not (context := contexts[place]).pause:
                    part = (place >= syllable.vowel) + (place > syllable.vowel)
                    yield Sound(context.phone, index, part, first_word + (context.word or 0))
            index, before = index + 1, note


def _note_fields(notes: Sequence[Note]) -> list[dict[str, int]]:
    joined = [b.start - a.end < LEAST_REST for a, b in itertools.pairwise(notes)]
    lengths = [bisect.bisect(_LENGTHS, note.end - note.start) for note in notes]
    rows: list[dict[str, int]] = []
    for i, note in enumerate(notes):
        row = {"p": round(note.pitch), "d": lengths[i], "f": 0, "b": 0, "m": 0}
        row["l"] = min(max(round(note.level / 3) + 5, 0), 7)
        if i and joined[i - 1]:
            step = min(max(round(note.pitch - notes[i - 1].pitch), -_LEAP), _LEAP) + _LEAP
            row |= {"i": step, "c": lengths[i - 1], "f": min(rows[-1]["f"] + 1, 6)}
            row["m"] = 0 if note.syllable else min(rows[-1]["m"] + 1, 2)
            rows[-1] |= {"j": step, "e": lengths[i]}
        rows.append(row)
    for i in reversed(range(len(joined))):
        rows[i]["b"] = min(rows[i + 1]["b"] + 1, 6) if joined[i] else 0
    return rows


def labels_of(sounds: Sequence[Sound], notes: Sequence[Note]) -> list[str]:
    """Label each sound. `hz` is the note's exact frequency, which no question asks about."""
    fields, near = _note_fields(notes), ["#", "#", *(sound.phone for sound in sounds), "#", "#"]
    labels = []
    for i, sound in enumerate(sounds):
        rest = ""
        if sound.part is not None:
            values = "".join(f"/{key}:{value}" for key, value in fields[sound.note].items())
            hertz = math.exp(log_hertz(notes[sound.note].pitch))
            rest = f"/v:{sound.part}{values}/hz:{hertz:.3f}"
        labels.append("{}^{}-{}+{}={}@".format(*near[i : i + 5]) + f"{rest}/")
    return labels


def held_hertz(label: str) -> float | None:
    """Return the note's frequency if this is the label of its vowel, or else None."""
    found = _HELD.search(label)
    try:
        return min(max(float(found[1]), 20), 4000) if found else None
    except ValueError:
        return None


def question_set(phones: Collection[str], classes: Mapping[str, Collection[str]]) -> QuestionSet:
    groups = {name: sorted(set(listed) & set(phones)) for name, listed in classes.items()}
    groups |= {phone: [phone] for phone in sorted(phones)}
    binary = [
        Question(f"{side}-{name}", tuple(map(pattern.format, members)))
        for side, pattern in _SIDES.items()
        for name, members in groups.items()
        if members
    ]
    for key, (name, values) in _FIELDS.items():
        globs = [f"*/{key}:{value}/*" for value in values]
        binary += [Question(f"{name}<={v}", tuple(globs[: i + 1])) for i, v in enumerate(values)]
        if len(values) <= 2 * _LEAP + 1:
            binary += [Question(f"{name}=={v}", (g,)) for v, g in zip(values, globs, strict=True)]
            binary += [Question(f"{name}>={v}", tuple(globs[v:])) for v in values if key in "ij"]
    numeric = (NumericQuestion(name, rf"/{key}:(\d+)/") for key, (name, _) in _FIELDS.items())
    return QuestionSet(tuple(binary), tuple(numeric))
