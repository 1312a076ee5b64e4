"""The phone set, and syllables.

A pronunciation is a string in the lexicon's notation, such as `HH AH0 L OW1`. Labels use Festival's
radio names: lower case, with no stress digit, and `ax` for `AH0`.
"""

import functools
import itertools
from typing import NamedTuple

PAUSE = "pau"

# Height, backness, length, the direction of any glide, and lip rounding.
VOWELS = {
    "aa": "low back long steady unrounded",
    "ae": "low front short steady unrounded",
    "ah": "mid central short steady unrounded",
    "ao": "low back long steady rounded",
    "aw": "low central long backing unrounded",
    "ax": "mid central short steady unrounded",
    "ay": "low central long fronting unrounded",
    "eh": "mid front short steady unrounded",
    "er": "mid central long steady unrounded",
    "ey": "mid front long fronting unrounded",
    "ih": "high front short steady unrounded",
    "iy": "high front long steady unrounded",
    "ow": "mid back long backing rounded",
    "oy": "mid back long fronting rounded",
    "uh": "high back short steady rounded",
    "uw": "high back long steady rounded",
}
# Voicing, place and manner.
CONSONANTS = {
    "b": "voiced bilabial stop",
    "ch": "voiceless postalveolar affricate",
    "d": "voiced alveolar stop",
    "dh": "voiced dental fricative",
    "f": "voiceless labiodental fricative",
    "g": "voiced velar stop",
    "hh": "voiceless glottal fricative",
    "jh": "voiced postalveolar affricate",
    "k": "voiceless velar stop",
    "l": "voiced alveolar liquid",
    "m": "voiced bilabial nasal",
    "n": "voiced alveolar nasal",
    "ng": "voiced velar nasal",
    "p": "voiceless bilabial stop",
    "r": "voiced postalveolar liquid",
    "s": "voiceless alveolar fricative",
    "sh": "voiceless postalveolar fricative",
    "t": "voiceless alveolar stop",
    "th": "voiceless dental fricative",
    "v": "voiced labiodental fricative",
    "w": "voiced bilabial glide",
    "y": "voiced palatal glide",
    "z": "voiced alveolar fricative",
    "zh": "voiced postalveolar fricative",
}

_CLUSTERS = {
    "r": "p,b,t,d,k,g,f,th,sh,s p,s t,s k",
    "l": "p,b,k,g,f,s,s p,s k",
    "w": "t,d,k,g,s,th,s k",
    "y": "p,b,k,g,f,v,m,hh,s p,s k",
    **dict.fromkeys(("p", "t", "k", "m", "n", "f"), "s"),
}
_ONSETS = frozenset(
    [(), *((consonant,) for consonant in CONSONANTS if consonant != "ng")]
    + [(*head.split(), last) for last, heads in _CLUSTERS.items() for head in heads.split(",")]
)


class Syllable(NamedTuple):
    """A syllable's phones and vowel. `stress` is 0 for none, 1 for primary and 2 for secondary."""

    phones: tuple[str, ...]
    vowel: str
    stress: int


def radio(pronunciation: str) -> tuple[str, ...]:
    """Convert a pronunciation to its phones as labels name them."""
    return tuple("ax" if s == "AH0" else s.rstrip("012").lower() for s in pronunciation.split())


@functools.lru_cache(maxsize=8192)
def syllables(pronunciation: str) -> tuple[Syllable, ...]:
    """Cut a pronunciation into syllables, each with the longest onset that can begin a word."""
    symbols, phones = pronunciation.split(), radio(pronunciation)
    nuclei = [i for i, phone in enumerate(phones) if phone in VOWELS]
    if not nuclei:
        return (Syllable(phones, "novowel", 0),)
    starts = [
        next(i for i in range(before + 1, nucleus + 1) if phones[i:nucleus] in _ONSETS)
        for before, nucleus in itertools.pairwise(nuclei)
    ]
    spans = itertools.pairwise([0, *starts, len(phones)])
    return tuple(
        Syllable(phones[start:end], phones[nucleus], int(symbols[nucleus][-1]))
        for (start, end), nucleus in zip(spans, nuclei, strict=True)
    )
