"""Phones with their stress and tone, and syllables."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sonorant.phonetics import features, sonority

_STRESS = {"ˈ": 2, "ˌ": 1}
# What a label or a glob gives a meaning to becomes its full-width form.
_SAFE = {ord(mark): ord(mark) + 0xFEE0 for mark in "*?^-+=@/,\"'{}[]\\"} | {ord(":"): ord("ː")}


class Sound(NamedTuple):
    """A phone with its `stress` (2 primary, 1 secondary) and its `tone`, as digits or empty."""

    phone: str
    stress: int = 0
    tone: str = ""


def sounds(symbols: Iterable[str]) -> tuple[Sound, ...]:
    """Parse IPA symbols such as `ˈaɪ` or `a51`. A stress mark goes to the next nucleus."""
    found, stress = [], 0
    for symbol in symbols:
        stress = max([stress, *(level for mark, level in _STRESS.items() if mark in symbol)])
        bare = "".join(c for c in symbol if c not in _STRESS and c.isprintable() and c != " ")
        phone = bare.rstrip("0123456789") or bare
        if phone.strip("."):
            nucleus = "nucleus" in features(phone)
            found.append(Sound(phone.translate(_SAFE), stress * nucleus, bare[len(phone) :]))
            stress *= not nucleus
    return tuple(found)


def written(word: Sequence[Sound]) -> str:
    """Write a word's sounds as a lexicon gives them."""
    return " ".join(("", "ˌ", "ˈ")[sound.stress] + sound.phone + sound.tone for sound in word)


def is_respelling(entry: str) -> bool:
    """Tell ordinary words from phones, which have spaces between them or signs of IPA."""
    symbols = entry.split()
    longest = max(sum(unicodedata.category(c) in ("Ll", "Lu", "Lo") for c in s) for s in symbols)
    is_ipa = re.search("[\u0250-\u02ff\u1d00-\u1dbf\u0303\u0329\u0361θβχ]", entry)
    return not is_ipa and longest > (2 if len(symbols) == 1 else 3)


def from_lexicon(pronunciation: str) -> tuple[Sound, ...]:
    """Parse an entry: phones with spaces between them, or a word of IPA with none."""
    symbols = pronunciation.split()
    letters = "".join(
        "L" if unicodedata.category(c) in ("Ll", "Lu", "Lo") else c for c in symbols[0]
    )
    if len(symbols) == 1 and letters.count("L") > 2:
        pieces = re.finditer("[ˈˌ]?L(?:[\u0361\u035c]L|[^Lˈˌ.])*", letters)
        symbols = [symbols[0][slice(*piece.span())] for piece in pieces]
    return sounds(re.sub("[\u0361\u035c]", "", symbol) for symbol in symbols)


def syllables(word: Sequence[Sound]) -> list[Sequence[Sound]]:
    """Cut a word into syllables. An onset takes consonants for as long as their sonority rises."""
    nuclei = [i for i, sound in enumerate(word) if "nucleus" in features(sound.phone)]
    starts = [0]
    for before, start in itertools.pairwise(nuclei):
        level = 99
        while start - 1 > before and (earlier := sonority(word[start - 1].phone)) < level:
            start, level = start - 1, earlier - 1
        starts.append(start)
    return [word[start:end] for start, end in itertools.pairwise([*starts, len(word)])]
