"""Which pronunciation a word takes among its neighbours."""

import functools
from collections.abc import Sequence

from sonorant.api import Lexicon
from sonorant_english import homographs
from sonorant_english.morphology import plural
from sonorant_english.phones import radio
from sonorant_english.tokens import Token
from sonorant_english.words import letter_name, pronounce

# The usual form inside a phrase, and at the end of one.
_WEAK_AND_STRONG = {
    "a": ("AH0", "EY1"),
    "an": ("AH0 N", "AE1 N"),
    "and": ("AH0 N D", "AE1 N D"),
    "are": ("ER0", "AA1 R"),
    "can": ("K AH0 N", "K AE1 N"),
    "for": ("F ER0", "F AO1 R"),
    "of": ("AH0 V", "AH1 V"),
    "than": ("DH AH0 N", "DH AE1 N"),
    "the": ("DH AH0", "DH AH1"),
    "to": ("T AH0", "T UW1"),
    "was": ("W AH0 Z", "W AA1 Z"),
}
_BEFORE_VOWEL = {"the": "DH IY0", "to": "T UW0"}


def pronunciations(tokens: Sequence[Token], lexicon: Lexicon) -> list[tuple[str, ...]]:
    """List for each word the pronunciations that differ in their phones, likeliest first."""
    chosen: list[tuple[str, ...]] = []
    # Backwards, because "the" and "to" depend on the next word's sound.
    for i in reversed(range(len(tokens))):
        word, spelt, after, *_ = tokens[i]
        if spelt:
            chosen.append((letter_name(word),))
            continue
        if given := lexicon.get(word) or [*map(plural, lexicon.get(word.removesuffix("'s"), ()))]:
            chosen.append(tuple(given))
            continue
        if word in _WEAK_AND_STRONG:
            forms = _WEAK_AND_STRONG[word]
            first = forms[bool(after)]
            if word in _BEFORE_VOWEL and not after and chosen[-1][0][0] in "AEIOU":
                first = _BEFORE_VOWEL[word]
            chosen.append(_distinct(first, *pronounce(word), *forms))
        else:
            chosen.append(_distinct(*homographs.readings(tokens, i), *pronounce(word)))
    return chosen[::-1]


@functools.lru_cache(maxsize=8192)
def _distinct(*variants: str) -> tuple[str, ...]:
    """Drop the variants that differ from an earlier one only in stress."""
    distinct: dict[tuple[str, ...], str] = {}
    for variant in variants:
        distinct.setdefault(radio(variant), variant)
    return tuple(distinct.values())
