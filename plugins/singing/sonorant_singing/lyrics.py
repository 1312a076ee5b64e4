"""Which phones each note sings. Whole words go through a front end, and are then shared out."""

import itertools
import re
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sonorant.api import Frontend, SonorantError
from sonorant.context import Utterance
from sonorant_singing.song import Note

_VERSE_NUMBER = re.compile(r"\A\W*\d{1,2}[.)]\s*(?=\D)")
# These are seldom stressed, and are long only because they end a phrase.
_WEAK = {"ax": 0.1, "ə": 0.1, "ɐ": 0.2, "er": 0.3, "ɚ": 0.3, "ih": 0.5, "ɪ": 0.5}
# A word with no vowel, such as "hmm", must hold a phone that has a pitch.
_HUMMED = dict.fromkeys(("m", "n", "ng", "ŋ", "l", "r", "z", "v"), 10)
_FACTORS = _WEAK | _HUMMED


class Syllable(NamedTuple):
    """The phones from `first` to before `end`, of which `vowel` is held over the `notes`."""

    first: int
    vowel: int
    end: int
    notes: Sequence[Note]


def _plain(text: str) -> str:
    """Remove a verse's number, and any punctuation that would bring a pause."""
    text = unicodedata.normalize("NFKC", _VERSE_NUMBER.sub("", text)).replace("’", "'").lower()
    kept = (c if unicodedata.category(c)[0] in "LMN" or c == "'" else " " for c in text)
    return " ".join("".join(kept).split())


def with_first_syllable(notes: Sequence[Note], language: str) -> list[Note]:
    """Make the notes start with a word. If the first has no syllable, it is sung on `la`."""
    notes = [note._replace(syllable="") if note.syllable == "ー" else note for note in notes]
    usual = "ら" if language.lower() == "ja" else "la"
    first = notes[0]._replace(syllable=notes[0].syllable or usual, joins=False)
    return [first, *notes[1:]]


def words_of(notes: Sequence[Note]) -> list[tuple[str, list[list[Note]]]]:
    """Group the notes into words: each word's text, and the notes of each of its syllables."""
    words: list[tuple[str, list[list[Note]]]] = []
    for note in notes:
        if note.starts_word:
            words.append(("", []))
        if note.syllable:
            words[-1] = words[-1][0] + _plain(note.syllable), [*words[-1][1], []]
        words[-1][1][-1].append(note)
    return words


def _spoken(frontend: Frontend, text: str) -> Utterance:
    with warnings.catch_warnings(action="ignore"):
        transcript = frontend.transcript(text, "the lyrics")
        return frontend.realise(transcript, [0] * len(transcript.slots))


def _word_count(frontend: Frontend, text: str, notes: Sequence[Sequence[Note]]) -> int:
    """Count the words that the front end makes of one: it reads a number as several."""
    try:
        if not all((alone := _spoken(frontend, text)).contexts[i].pause for i in (0, -1, 1)):
            return len(alone.words)
    except (SonorantError, IndexError):
        pass
    written = "".join(syllable[0].syllable for syllable in notes)[:40]
    cause = f"the voice's front end, {frontend.name!r}, cannot pronounce {written!r}"
    raise SonorantError(f"bar {notes[0][0].bar}: {cause}")


def share_out(
    places: Sequence[int],
    is_vowel: Sequence[bool],
    weights: Sequence[float],
    syllables: Sequence[Sequence[Note]],
) -> list[Syllable]:
    """Divide one word's phones, at `places`, among its written syllables.

    With too many vowels, as for "heaven" on one note, the lightest are not held. With too few, the
    last is held over the syllables that remain. A word with none holds its heaviest phone.
    """
    vowels = [i for i in places if is_vowel[i]] or [max(places, key=lambda i: weights[i])]
    sustained = sorted(sorted(vowels, key=lambda i: -weights[i])[: len(syllables)])
    groups = [
        *syllables[: len(sustained) - 1],
        [*itertools.chain(*syllables[len(sustained) - 1 :])],
    ]
    # A singer keeps a vowel open, so consonants inside a word start the next syllable.
    firsts = [places[0], *(max(v for v in vowels if v < vowel) + 1 for vowel in sustained[1:])]
    return list(map(Syllable, firsts, sustained, [*firsts[1:], places[-1] + 1], groups))


def pronounced(
    frontend: Frontend, notes: Sequence[Note], weigh: Callable[[Utterance], Sequence[float]]
) -> tuple[Utterance, list[Syllable]]:
    """Pronounce a phrase, and find its syllables. `weigh` gives each phone's spoken length."""
    words = words_of(notes)
    counts = [_word_count(frontend, *word) for word in words]
    utterance = _spoken(frontend, " ".join(text for text, _ in words))
    contexts, weights = utterance.contexts, weigh(utterance)
    weights = [w * _FACTORS.get(c.phone, 1) for w, c in zip(weights, contexts, strict=True)]
    is_vowel = [not c.pause and frontend.is_vowel(c.phone) for c in contexts]
    owners = [index for index, count in enumerate(counts) for _ in range(count)]
    places: list[list[int]] = [[] for _ in words]
    for index, context in enumerate(contexts):
        if context.word is not None and len(owners) == len(utterance.words):
            places[owners[context.word]].append(index)
    groups = [syllables for _, syllables in words]
    if not all(places):
        # The front end does not say which word a phone is in, so the phrase is shared out whole.
        places = [[i for i, context in enumerate(contexts) if not context.pause]]
        groups = [[*itertools.chain(*groups)]]
    pairs = zip(places, groups, strict=True)
    return utterance, [
        s for span, group in pairs for s in share_out(span, is_vowel, weights, group)
    ]
