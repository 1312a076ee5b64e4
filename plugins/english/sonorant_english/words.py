"""The pronunciations of one word out of context: from the lexicon, its parts, or its letters."""

import functools

from sonorant_english import interjections
from sonorant_english.lexicon import look_up
from sonorant_english.morphology import PREFIX_SOUNDS, Entries, compound, derived, plural

PREFIXES = frozenset(PREFIX_SOUNDS)
"""What stays attached to its word across a hyphen, as in `re-enter`."""
# The lexicon lacks these, or lists a rarer or a mistaken form first.
_PREFERRED = {
    "anime": "AE1 N AH0 M EY2",
    "boolean": "B UW1 L IY0 AH0 N",
    "caret": "K EH1 R AH0 T",
    "chongqing": "CH AO2 NG CH IH1 NG",
    "different": "D IH1 F R AH0 N T",
    "every": "EH1 V R IY0",
    "houses": "HH AW1 Z IH0 Z",
    "keto": "K IY1 T OW0",
    "mu": "M Y UW1",
    "niamh": "N IY1 V",
    "pilates": "P IH0 L AA1 T IY0 Z",
    "poor": "P UH1 R",
    "quinoa": "K IY1 N W AA2",
    "ubuntu": "UH0 B UH1 N T UW0",
    "webpage": "W EH1 B P EY2 JH",
    "wuhan": "W UW2 HH AA1 N",
    "xinjiang": "SH IH2 N JH Y AA1 NG",
    "zeroth": "Z IH1 R OW0 TH",
}


@functools.lru_cache(maxsize=8192)
def pronounce(word: str) -> tuple[str, ...]:
    """Give at least one pronunciation of a word of lower-case letters, apostrophes and a prefix."""
    if word in _PREFERRED:
        return (_PREFERRED[word], *look_up(word))
    if known := look_up(word):
        return known
    if word.endswith("'s"):
        return tuple(map(plural, pronounce(word[:-2])))
    if word.endswith("in'"):
        return (pronounce(word[:-1] + "g")[0].removesuffix("G"),)
    prefix, _, stem = word.partition("-")
    if stem:
        return (f"{PREFIX_SOUNDS[prefix]} {pronounce(stem)[0]}",)
    return (guess(word, look_up),)


def guess(word: str, entries: Entries) -> str:
    """Pronounce a word that `entries` lacks, by the first method that gives an answer."""
    return (
        interjections.sound(word, entries)
        or derived(word, entries)
        or compound(word, entries)
        or _guessed(word.replace("'", ""))
    )


def letter_name(letter: str) -> str:
    """Pronounce the name of a letter such as `a`, or its plural for `a's`."""
    name = "EY1" if letter[0] == "a" else look_up(letter[0])[0]
    return plural(name) if len(letter) > 1 else name


def _guessed(word: str) -> str:
    from sonorant_english.lts.model import load

    return load().pronounce(word) or " ".join(map(letter_name, word))
