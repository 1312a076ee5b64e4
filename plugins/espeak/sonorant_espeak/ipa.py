"""What an IPA symbol says of its sound. Questions and nearest phones both come from this."""

import functools
import re
import unicodedata
from collections.abc import Iterable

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


def _having(table: dict[str, str], letter: str) -> set[str]:
    return {feature for feature, letters in table.items() if letter in letters}


def _as_ipa(letter: str) -> str:
    """A letter of another script is taken to sound as its Unicode name does: BE as b."""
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
    """Of a phone of any length. The first letter leads, and the last says how a vowel ends."""
    if phone == PAUSE:
        return frozenset({"pause", "voiceless"})
    parts = unicodedata.normalize("NFD", phone.lower()).replace("c\u0327", "ç")
    marked = {feature for mark in parts for feature in _having(_MARKS, mark)}
    letters = "".join(
        _as_ipa(c) for c in parts if c.isalpha() or "VOWEL" in unicodedata.name(c, "")
    )
    if not letters:
        return frozenset(marked)
    first, last = letters[0], letters[-1]
    if own := _having(_VOWELS, first):
        ending = _having(_VOWELS, last) or _having(_CONSONANTS, last)
        own |= {"vowel", *(f"ends_{feature}" for feature in ending)}
        own |= {"long", "diphthong"} if last != first else set()
    else:
        own, ending = _having(_CONSONANTS, first), _having(_CONSONANTS, last)
        if len(letters) > 1 and last == "h":
            own.add("aspirated")
        elif "stop" in own and "fricative" in ending:
            own = ending - {"fricative", "voiceless"} | own & {"voiceless"} | {"affricate"}
        own |= {"consonant", *["long"] * (len(letters) > 1 and first == last)}
    own |= marked | {f"like_{first}"}
    own |= set() if "voiceless" in own else {"voiced"}
    return frozenset(own | {wide for wide, narrow in _WIDER.items() if own & narrow})


def sonority(phone: str) -> int:
    return max((i for i, name in enumerate(_SONORITY) if name in features(phone)), default=0)


def nearest(phone: str, known: Iterable[str]) -> str:
    """The known phone that differs in the fewest features."""
    candidates = sorted(other for other in known if other != PAUSE)
    return min(candidates, key=lambda other: len(features(phone) ^ features(other)), default=phone)
