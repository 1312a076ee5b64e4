"""When each phone of a phrase is sung, by rule: vowels on the beat, and consonants before it."""

import itertools
from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats
from sonorant_singing.lyrics import Syllable

_LONGEST_CONSONANT = 0.15
# Consonants take at most this share of the time from a note to the next syllable.
_CONSONANT_SHARE = 0.4
# A song that starts on its first beat has no time before it, so its first vowel is this late.
_LATEST = 0.025
_MARGIN = 0.08


def phone_times(spoken: Floats, syllables: Sequence[Syllable], room: float, after: float) -> Floats:
    """Return the start of each phone and the end of the last, `(phones + 1,)`, in seconds.

    `spoken` `(phones,)` is their usual lengths. The first consonant may start `room` seconds
    before the first note, and `after` seconds of rest follow the last.
    """
    lengths = np.minimum(spoken, _LONGEST_CONSONANT)
    edges = np.zeros(len(spoken) + 1)

    def fit(first: int, end: int, until: float, most: float) -> None:
        """Make these phones end at `until`, and take at most `most` seconds."""
        scaled = lengths[first:end] * min(most / max(lengths[first:end].sum(), 1e-9), 1)
        edges[first : end + 1] = until - np.append(np.cumsum(scaled[::-1])[::-1], 0)

    head, tail = syllables[0], syllables[-1]
    late = max(_LATEST - room, 0) * (head.vowel > head.first)
    late = min(late, (head.notes[0].end - head.notes[0].start) / 3)
    fit(head.first, head.vowel, head.notes[0].start + late, room + late)
    for before, syllable in itertools.pairwise(syllables):
        last, start = before.notes[-1], syllable.notes[0].start
        share = _CONSONANT_SHARE * (last.end - last.start) + start - last.end
        fit(before.vowel + 1, syllable.vowel, start, share)
    last = tail.notes[-1]
    spill = min(lengths[tail.vowel + 1 : tail.end].sum() / 2, after / 2)
    share = _CONSONANT_SHARE * (last.end - last.start) + spill
    fit(tail.vowel + 1, tail.end, last.end + spill, share)
    # The pauses at the ends only let the first sound start and the last die away.
    edges[: head.first] = edges[head.first] - _MARGIN
    edges[tail.end + 1 :] = edges[tail.end] + _MARGIN
    return edges
