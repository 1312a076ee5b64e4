"""Mends the words that eSpeak NG is known to get wrong, and adds the tones that it leaves out."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence

from sonorant.phonetics import features
from sonorant_espeak.phrases import ACUTE
from sonorant_espeak.sounds import Sound
from sonorant_espeak.text.language import Language

Reader = Callable[[str], Sequence[Sound]]

_CYRILLIC_VOWEL = "[аеёиоуыэюяіїє]"
_STRESS_MARK = re.compile(f"(?i)(?<={_CYRILLIC_VOWEL}){ACUTE}")
_POINTS = re.compile("[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7]+")
# Unicode puts a Hebrew letter's vowel before these dots, and eSpeak NG needs it after them.
_DOTS = "\u05bc\u05c1\u05c2"
_DUTCH_VOWELS = re.compile("[aeiouy]+")


def _nuclei(sounds: Sequence[Sound]) -> list[int]:
    return [i for i, sound in enumerate(sounds) if "nucleus" in features(sound.phone)]


def legible(text: str) -> str:
    """Take out the stress marks of Cyrillic, with which eSpeak NG misses a word in its lists."""
    return _STRESS_MARK.sub("", text) if ACUTE in text else text


def restressed(marked: str, sounds: Sequence[Sound], language: Language) -> Sequence[Sound]:
    """Move a Cyrillic word's stress to the vowel before its mark, and reduce the other vowels."""
    vowels = list(re.finditer(f"(?<=(.)){_CYRILLIC_VOWEL}({ACUTE}?)", f" {marked.lower()}"))
    nuclei, mended = _nuclei(sounds), list(sounds)
    if len(vowels) != len(nuclei):
        return sounds
    full, reduced = (language.phones.get(name, {}) for name in ("stressed", "unstressed"))
    for vowel, index in zip(vowels, nuclei, strict=True):
        old = sounds[index]
        if vowel[2] and old.stress < 2:
            # eSpeak NG writes the glide of я and ю in one symbol with the vowel.
            glide = "j" * old.phone.startswith("j")
            phone = full.get(vowel[1] + vowel[0][0]) or full.get(vowel[0][0])
            mended[index] = Sound(glide + phone if phone else old.phone, 2)
        elif not vowel[2] and old.stress:
            mended[index] = Sound(reduced.get(old.phone, old.phone))
    return mended


def as_loanword(english: Sequence[Sound], language: Language) -> list[Sound]:
    """Say an English word with the sounds of the language that has borrowed it."""
    table = language.phones.get("loanwords", {})
    return [sound._replace(phone=table.get(sound.phone, sound.phone)) for sound in english]


def pointed(word: str, read: Reader) -> Sequence[Sound] | None:
    """Read a Hebrew word that has vowel points. Return None for any other word."""
    if not _POINTS.search(word):
        return None
    plain = read(_POINTS.sub("", word))
    ordered = _POINTS.sub(lambda m: "".join(sorted(m[0], key=lambda c: c not in _DOTS)), word)
    by_points = read(ordered)
    # The points give the vowels, but only the plain spelling gets its stress from the lists.
    alike = [s.phone for s in plain] == [s.phone for s in by_points]
    return plain if alike or not by_points else by_points


def with_all_syllables(word: str, sounds: Sequence[Sound], read: Reader) -> Sequence[Sound]:
    """Read a Dutch word again in two parts, if it has lost over one of its syllables."""
    groups = list(_DUTCH_VOWELS.finditer(word.lower()))
    if len(_nuclei(sounds)) >= len(groups) - 1 or not word.isalpha() or word.isupper():
        return sounds
    parted = (read(f"{word[: group.end()]}-{word[group.end() :]}") for group in groups[:-1])
    return next((other for other in parted if len(_nuclei(other)) == len(groups)), sounds)


def with_third_tone_sandhi(words: Sequence[Sequence[Sound]]) -> list[Sequence[Sound]]:
    """Turn Mandarin's third tone into the second before another third."""
    mended = [list(word) for word in words]
    toned = [(word, i) for word in mended for i, sound in enumerate(word) if sound.tone]
    for (word, i), (following, j) in itertools.pairwise(toned):
        if word[i].tone == following[j].tone == "214":
            word[i] = word[i]._replace(tone="35")
    return list(mended)


def with_level_tone(word: Sequence[Sound]) -> Sequence[Sound]:
    """Give a Vietnamese word with no tone mark the first tone."""
    if any(sound.tone for sound in word) or not (nuclei := _nuclei(word)):
        return word
    return [s._replace(tone="1") if i == nuclei[0] else s for i, s in enumerate(word)]


def is_other_script(word: str) -> bool:
    """Tell whether a word has letters, and only of scripts other than Latin and Greek."""
    names = [unicodedata.name(c, "") for c in word if unicodedata.category(c)[0] in "LN"]
    return bool(names) and not any(name.startswith(("LATIN", "GREEK", "DIGIT")) for name in names)
