"""What an IPA symbol says of its sound, in any language: as names of features, or as a vector."""

import functools
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from sonorant.base.arrays import Floats

__all__ = ["FEATURES", "PAUSE", "features", "is_ipa", "nearest", "sonority", "vector"]

PAUSE = "pau"

_VOWELS = {
    "high": "iyɨʉɯuɪʏʊᵻᵿ",
    "mid": "eøɘɵɤoəɚɛœɜɝɞʌɔ",
    "low": "æɐaɶɑɒ",
    "upper": "iyɨʉɯuɪʏʊᵻᵿeøɘɵɤo",
    "lower": "ɛœɜɝɞʌɔæɐaɶɑɒ",
    "front": "iyɪʏeøɛœæaɶ",
    "central": "ɨʉᵻᵿɘɵəɚɜɝɞɐ",
    "back": "ɯuʊɤoʌɔɑɒ",
    "rounded": "yʉuʏʊᵿøɵoœɞɔɶɒ",
    "lax": "ɪʏʊᵻᵿəɚɐ",
    "reduced": "ᵻᵿəɚɐ",
    "raised": "æ",
    "rhotic": "ɚɝ",
}
_CONSONANTS = {
    "stop": "pbtdʈɖcɟkgɡqɢʔʡɓɗʄɠʛʘǀǃǂǁ",
    "nasal": "mɱnɳɲŋɴ",
    "trill": "ʙrʀ",
    "tap": "ⱱɾɽɺ",
    "fricative": "ɸβfvθðszʃʒʂʐɕʑçʝxɣχʁħʕhɦɬɮʍɧ",
    "approximant": "ʋɹɻjɰwɥlɫɭʎʟ",
    "glide": "jɰwɥʋ",
    "lateral": "lɫɭʎʟɬɮɺǁ",
    "rhotic": "rʀɽɹɻʁ",
    "sibilant": "szʃʒʂʐɕʑ",
    "implosive": "ɓɗʄɠʛ",
    "click": "ʘǀǃǂǁ",
    "voiceless": "ptʈckqʔʡɸfθsʃʂɕçxχħhɬʍɧʘǀǃǂǁ",
    "bilabial": "pbmʙɸβɓʘwɥʍ",
    "labiodental": "ɱⱱfvʋ",
    "dental": "θðǀ",
    "alveolar": "tdnrɾɺszɬɮɹlɫɗǃǁ",
    "postalveolar": "ʃʒɕʑǂɧ",
    "retroflex": "ʈɖɳɽʂʐɻɭ",
    "palatal": "cɟɲçʝjɥʎʄɕʑ",
    "velar": "kgɡŋxɣɰʟɠ",
    "uvular": "qɢɴʀχʁʛ",
    "glottal": "ʔʡħʕhɦ",
    "rounded": "wɥʍ",
}
_MARKS = {
    "long": "ːˑ",
    "nasalised": "\u0303",
    "palatalised": "ʲ",
    "rounded": "ʷ",
    "aspirated": "ʰʱ",
    "dark": "ˠˤ\u0334ɫ",
    "syllabic": "\u0329\u030d",
    "voiceless": "\u0325\u030a",
    "dental": "\u032a",
    "ejective": "ʼ",
    "rhotic": "˞",
    "retroflex": ".",
    # Spellings use these for tone, stress or quality, so only the difference is kept.
    "acute": "\u0301\u030b",
    "grave": "\u0300\u030f",
    "capped": "\u0302\u0304\u0306\u030c",
    "dotted": "\u0307\u0308\u0323\u0324",
    "hooked": "\u0309\u031b\u0326\u0327\u0328",
}
_WIDER = {
    "labial": {"bilabial", "labiodental"},
    "coronal": {"dental", "alveolar", "postalveolar", "retroflex"},
    "dorsal": {"palatal", "velar", "uvular"},
    "obstruent": {"stop", "fricative", "affricate"},
    "closure": {"stop", "affricate"},
    "occlusive": {"stop", "affricate", "nasal"},
    "liquid": {"lateral", "trill", "tap", "rhotic"},
    "vocalic": {"vowel", "approximant"},
    "sonorant": {"vowel", "approximant", "nasal", "trill", "tap"},
    "nucleus": {"vowel", "syllabic"},
}
_SONORITY = ("closure", "fricative", "nasal", "liquid", "glide")
_DIGRAPHS = {"sh": "ʃ", "zh": "ʒ", "ch": "tʃ", "ng": "ŋ", "ts": "ts", "kh": "x"}
_MODIFIERS = "Lm", "Mn", "Sk"
_DERIVED = "pause", "vowel", "consonant", "voiced", "affricate", "diphthong"

FEATURES = tuple(dict.fromkeys((*_DERIVED, *_VOWELS, *_CONSONANTS, *_MARKS, *_WIDER))) + tuple(
    f"ends_{feature}" for feature in _VOWELS
)
"""The name of each element of `vector`."""


def _having(table: dict[str, str], letter: str) -> set[str]:
    return {feature for feature, letters in table.items() if letter in letters}


def _decomposed(phone: str) -> str:
    return unicodedata.normalize("NFD", phone).replace("c\u0327", "ç")


def _as_ipa(letter: str) -> str:
    """Guess the IPA for a letter of another script from its Unicode name: BE is b."""
    if _having(_VOWELS, letter) or _having(_CONSONANTS, letter):
        return letter
    name = unicodedata.name(letter, "").partition(" WITH ")[0].rpartition(" ")[2].lower()
    if not name.isalpha() or unicodedata.category(letter) == "Lm":
        return ""
    if re.fullmatch("y?[aeiou]+", name):
        return name[-1]
    name = name[1:] if re.fullmatch("e[^aeiou]", name) else name
    return _DIGRAPHS.get(name[:2], name[0])


@functools.lru_cache(maxsize=4096)
def features(phone: str) -> frozenset[str]:
    """Return a phone's features: its first letter's, and from its last how a vowel ends."""
    if phone == PAUSE:
        return frozenset({"pause", "voiceless"})
    phone = "ʔ" if phone == "ʼ" else phone
    parts = _decomposed(phone.lower())
    marked = {feature for mark in parts for feature in _having(_MARKS, mark)}
    letters = "".join(
        _as_ipa(c) for c in parts if c.isalpha() or "VOWEL" in unicodedata.name(c, "")
    )
    if not letters:
        return frozenset(marked)
    first, last = letters[0], letters[-1]
    if found := _having(_VOWELS, first):
        ending = _having(_VOWELS, last) or _having(_CONSONANTS, last)
        found |= {"vowel", *(f"ends_{feature}" for feature in ending)}
        found |= {"long", "diphthong"} if last != first else set()
    else:
        found, ending = _having(_CONSONANTS, first), _having(_CONSONANTS, last)
        if len(letters) > 1 and last == "h":
            found.add("aspirated")
        elif "stop" in found and "fricative" in ending:
            found = ending - {"fricative", "voiceless"} | found & {"voiceless"} | {"affricate"}
        found |= {"consonant", *["long"] * (len(letters) > 1 and first == last)}
    found |= marked | {f"like_{first}"}
    found |= set() if "voiceless" in found else {"voiced"}
    return frozenset(found | {wide for wide, narrow in _WIDER.items() if found & narrow})


def vector(phone: str) -> Floats:
    """Return 1 or 0 for each of `FEATURES`, `(features,)`. Every language has this width."""
    return np.array([name in features(phone) for name in FEATURES], np.float32)


def is_ipa(symbol: str) -> bool:
    """Tell whether a symbol has only IPA's letters, and marks that may modify them."""
    return all(
        _having(_VOWELS, c) or _having(_CONSONANTS, c) or unicodedata.category(c) in _MODIFIERS
        for c in _decomposed(symbol)
    )


def sonority(phone: str) -> int:
    """Rank a consonant from 0, for a stop, to 4, for a glide."""
    return max((i for i, name in enumerate(_SONORITY) if name in features(phone)), default=0)


def nearest(phone: str, known: Iterable[str]) -> str:
    """Return the known phone that differs from this one in the fewest features."""
    candidates = sorted(other for other in known if other != PAUSE)
    return min(candidates, key=lambda other: len(features(phone) ^ features(other)), default=phone)
