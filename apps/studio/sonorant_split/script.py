"""A book as a front end pronounces it."""

import collections
import difflib
import functools
import warnings
from collections.abc import Sequence

import numpy as np

from sonorant.api import Frontend, PluginError, SonorantError, SonorantWarning
from sonorant_split.book import Book, Break, bare
from sonorant_split.seed import PhoneSet

Slot = tuple[tuple[str, ...], ...]
"""The ways to say one spoken word, as phones. A written word, such as 21, may have several."""

Ways = list[list[tuple[int, ...]]]
"""The slots of a written word, with the phones as numbers."""

_MOST_PASSAGE_WORDS = 60
_LONGEST_WORD = 100


def _owners(together: Sequence[Slot], alone: Sequence[Sequence[Slot]]) -> list[int]:
    """Find the written word of each slot of a passage, from the slots of each word said alone."""
    owners = [index for index, slots in enumerate(alone) for _ in slots]
    if len(owners) == len(together) or not owners:
        return owners or [0] * len(together)
    matcher = difflib.SequenceMatcher(
        None, [s[0] for slots in alone for s in slots], [s[0] for s in together], autojunk=False
    )
    return [
        owners[a + k * (b - a) // (d - c) if b > a else max(a - 1, 0)]
        for _, a, b, c, d in matcher.get_opcodes()
        for k in range(d - c)
    ]


class Script:
    """The phones of a book, numbered from 1 as in `phones`, whose last stands for any other.

    `sounds` is the whole book, from each word said alone, and word w starts at `places[w]` in it.
    That is quick, and enough to find a place. `ways` says a word in its sentence.
    """

    def __init__(self, book: Book, frontend: Frontend) -> None:
        self.book, self._frontend = book, frontend
        spellings: dict[str, int] = {}
        words = (bare(book.quote(word, word + 1)).lower() for word in range(len(book)))
        self._spellings = np.array([spellings.setdefault(w, len(spellings)) for w in words])
        self._alone = [self._slots(w) if len(w) <= _LONGEST_WORD else [] for w in spellings]
        said = [[phone for slot in slots for phone in slot[0]] for slots in self._alone]
        if not (counts := collections.Counter(phone for phones in said for phone in phones)):
            raise SonorantError("it has no word that can be spoken. Is --language right?")
        self._phone_set = PhoneSet(counts)
        self.phones = self._phone_set.names
        numbered = [bytes(map(self._phone_set.number, phones)) for phones in said]
        self.sounds = np.frombuffer(b"".join(numbered[s] for s in self._spellings), np.uint8)
        self.places = np.cumsum([0, *(len(numbered[s]) for s in self._spellings)])
        self.shares = np.bincount(self.sounds, minlength=len(self.phones) + 1) / self.places[-1]
        ends = np.flatnonzero(book.breaks == Break.SENTENCE) + 1
        sentences = zip([0, *ends], ends, strict=False)
        firsts = [first for span in sentences for first in range(*span, _MOST_PASSAGE_WORDS)]
        self._passages = np.array([*firsts, len(book)])
        self._passage = functools.lru_cache(maxsize=512)(self._say_passage)

    def _slots(self, text: str) -> list[Slot]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SonorantWarning)
            try:
                transcript = self._frontend.transcript(text, "the text")
            except PluginError:
                raise
            except SonorantError:
                return []  # It has nothing to say.
        pauses = set(transcript.pauses)
        return [slot for slot in transcript.slots if all(set(way) - pauses for way in slot)]

    def _say_passage(self, index: int) -> list[Ways]:
        first, stop = self._passages[index : index + 2]
        text = self.book.quote(first, stop)
        long = self.book.ends[first:stop] - self.book.starts[first:stop] > _LONGEST_WORD
        if long.any():
            text = " ".join(self.book.quote(w, w + 1) for w in first + np.flatnonzero(~long))
        together = self._slots(text.lower() if text.isupper() else text)
        alone = [self._alone[spelling] for spelling in self._spellings[first:stop]]
        words: list[Ways] = [[] for _ in alone]
        for owner, slot in zip(_owners(together, alone), together, strict=True):
            words[owner].append([tuple(map(self._phone_set.number, way)) for way in slot])
        return words

    def ways(self, word: int) -> Ways:
        """Return how a written word is said. It has no slots if the front end cannot say it."""
        index = int(np.searchsorted(self._passages, word, "right")) - 1
        return self._passage(index)[word - self._passages[index]]

    def word_at(self, sound: int) -> int:
        """Return the word at a place in `sounds`, or the nearest."""
        return int(np.clip(np.searchsorted(self.places, sound, "right") - 1, 0, len(self.book) - 1))
