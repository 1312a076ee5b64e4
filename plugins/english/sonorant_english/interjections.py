"""Hums, hushes and the like, and words whose letters are stretched, as in `sooo`."""

import itertools
import re

from sonorant_english.morphology import Entries
from sonorant_english.phones import CONSONANTS

# By the spelling with every run of a letter made single. A long consonant is its phone twice.
_SOUNDS = {
    "ah": "AA1",
    "argh": "AA1 R G",
    "aw": "AO1",
    "br": "B ER1",
    "bzt": "B Z Z T",
    "bz": "B Z Z",
    "eh": "EY1",
    "erm": "ER1 M",
    "ew": "IY1 UW0",
    "gr": "G ER1",
    "hm": "HH M M",
    "hmph": "HH AH1 M F",
    "m": "M M",
    "mhm": "M HH AH1 M",
    "pf": "P F F",
    "pft": "P F F T",
    "psh": "P SH SH",
    "pst": "P S S T",
    "s": "S S",
    "sh": "SH SH",
    "uh": "AH1",
    "um": "AH1 M",
    "z": "Z Z",
}
FALSE_STARTS = {
    phone.upper(): f"{phone.replace('hh', 'h').replace('jh', 'j')}uh"
    for phone in sorted(CONSONANTS)
}
"""The word that stands for a stammer on each consonant, such as "wuh"."""
_SOUNDS |= {word: f"{phone} AH0" for phone, word in FALSE_STARTS.items()}
# Here the shortest spelling is not the word that is meant.
_DOUBLED = frozenset({"cool", "good", "too", "ooh", "oops", "soon", "food", "woo", "boo", "off"})
_MOST_RUNS = 4


def sound(word: str, entries: Entries) -> str | None:
    """Pronounce an interjection or a stretched word. Return None for any other word."""
    runs = ["".join(run) for _, run in itertools.groupby(word)]
    single = "".join(run[0] for run in runs)
    # English spells no word with three of a letter, and few with a doubled h, w or y at the end.
    stretched = any(len(run) > 2 for run in runs) or word.endswith(("hh", "ww", "yy"))
    if not stretched or sum(len(run) > 1 for run in runs) > _MOST_RUNS:
        return _SOUNDS.get(single) or _laugh(word)
    choices = [dict.fromkeys((run[0], run[:2]) if len(run) > 2 else (run, run[0])) for run in runs]
    spellings = ["".join(choice) for choice in itertools.product(*choices)]
    if meant := _DOUBLED.intersection(spellings):
        spellings = sorted(meant)
    elif single in _SOUNDS:
        return _SOUNDS[single]
    return next((known[0] for known in map(entries, spellings) if known), None)


def _laugh(word: str) -> str | None:
    """Pronounce `hahaha` or `hehe`, with a syllable for each one written."""
    if word.startswith(("hah", "heh")) and re.fullmatch("(?:ha){2,}h?|(?:he){2,}h?", word):
        return " ".join(["HH AA1" if word[1] == "a" else "HH EH1"] * (len(word) // 2))
    return None
