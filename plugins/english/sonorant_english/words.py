"""The pronunciations of one word out of context: from the lexicon, its parts, or its letters."""

import functools
from collections.abc import Iterator

from sonorant_english.lexicon import look_up

_SIBILANTS = ("S", "Z", "SH", "ZH", "CH", "JH")
_VOICELESS = ("P", "T", "K", "F", "TH", "S", "SH", "CH")
# Affixes that leave the sound and the stress of the stem alone.
_SUFFIXES = {
    "ing": "IH0 NG",
    "er": "ER0",
    "est": "AH0 S T",
    "ly": "L IY0",
    "ness": "N AH0 S",
    "less": "L AH0 S",
    "ful": "F AH0 L",
    "ment": "M AH0 N T",
    "able": "AH0 B AH0 L",
    "ish": "IH0 SH",
    "ism": "IH2 Z AH0 M",
    "ship": "SH IH2 P",
    "'ll": "AH0 L",
    "'ve": "AH0 V",
    "'re": "ER0",
    "'d": "D",
}
_PREFIXES = {
    "un": "AH0 N",
    "re": "R IY0",
    "dis": "D IH0 S",
    "mis": "M IH0 S",
    "non": "N AA2 N",
    "pre": "P R IY0",
    "sub": "S AH2 B",
    "out": "AW2 T",
    "over": "OW2 V ER0",
    "under": "AH2 N D ER0",
    "anti": "AE2 N T IY0",
    "multi": "M AH2 L T IY0",
    "micro": "M AY2 K R OW0",
    "milli": "M IH2 L AH0",
    "nano": "N AE2 N OW0",
}
_HYPHENATED = {"co": "K OW2", "de": "D IY2", "e": "IY1"}
PREFIXES = frozenset(_PREFIXES | _HYPHENATED)
"""What stays attached to its word across a hyphen, as in `re-enter`."""
# The lexicon lacks these, or lists a rarer form first.
_PREFERRED = {
    "caret": "K EH1 R AH0 T",
    "different": "D IH1 F R AH0 N T",
    "every": "EH1 V R IY0",
    "houses": "HH AW1 Z IH0 Z",
    "mu": "M Y UW1",
    "poor": "P UH1 R",
    "zeroth": "Z IH1 R OW0 TH",
}
_BRITISH = (("our", "or"), ("ise", "ize"), ("isi", "izi"), ("isa", "iza"), ("tre", "ter"))
_SHORTEST_STEM = 4
_SHORTEST_PART = 5
"""Shorter lexicon entries turn up inside unrelated words by chance."""


@functools.lru_cache(maxsize=8192)
def pronounce(word: str) -> tuple[str, ...]:
    """At least one pronunciation of a word of lower-case letters, apostrophes and a prefix."""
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
        return (f"{_PREFIXES.get(prefix) or _HYPHENATED[prefix]} {pronounce(stem)[0]}",)
    return (_derived(word, depth=2) or _compound(word) or _guessed(word.replace("'", "")),)


def letter_name(letter: str) -> str:
    """The name of a letter such as `a`, or its plural for `a's`."""
    name = "EY1" if letter[0] == "a" else look_up(letter[0])[0]
    return plural(name) if len(letter) > 1 else name


def plural(stem: str) -> str:
    last = stem.rpartition(" ")[2]
    return stem + (" IH0 Z" if last in _SIBILANTS else " S" if last in _VOICELESS else " Z")


def _past(stem: str) -> str:
    last = stem.rpartition(" ")[2]
    return stem + (" IH0 D" if last in ("T", "D") else " T" if last in _VOICELESS else " D")


def _joined(head: str, tail: str) -> str:
    """English has no long consonants: `full` and `ly` share one L."""
    first, _, rest = tail.partition(" ")
    return f"{head} {rest}".strip() if head.endswith(f" {first}") else f"{head} {tail}"


def _stems(base: str, suffix: str) -> Iterator[str]:
    """How the stem may have been spelt before it took the suffix, likeliest first."""
    if base.endswith("i") and suffix[0] != "i":
        yield base[:-1] + "y"
    if suffix[0] not in "aei":
        yield base
    elif suffix == "es":
        if base.endswith(("s", "x", "z", "ch", "sh", "o")):
            yield base
    elif base[-1] == base[-2]:
        yield from (base, base[:-1])
    elif base[-2] in "aeiouy" and base[-3] not in "aeiou":
        # After one short vowel the consonant would have been doubled.
        yield from (base + "e", base)
    else:
        yield from (base, base + "e")


def _derived(word: str, depth: int) -> str | None:
    """The word as a lexicon entry with up to `depth` affixes."""
    if known := look_up(word):
        return known[0]
    if not depth:
        return None
    for british, american in _BRITISH:
        if british in word[3:] and (
            known := look_up(word[:3] + word[3:].replace(british, american))
        ):
            return known[0]
    for suffix in ("s", "es", "ed", *_SUFFIXES):
        base = word.removesuffix(suffix)
        if base == word or len(base) < 3 or (suffix == "s" and base.endswith("s")):
            continue
        for spelling in _stems(base, suffix):
            if stem := _derived(spelling, depth - 1):
                if suffix in _SUFFIXES:
                    return _joined(stem, _SUFFIXES[suffix])
                return _past(stem) if suffix == "ed" else plural(stem)
    for prefix, sound in _PREFIXES.items():
        base = word.removeprefix(prefix)
        if base != word and len(base) >= _SHORTEST_STEM and (stem := _derived(base, depth - 1)):
            return f"{sound} {stem}"
    return None


def _compound(word: str) -> str | None:
    """Two entries, as equal in length as possible. The first keeps the main stress."""
    cuts = range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1)
    for cut in sorted(cuts, key=lambda cut: abs(2 * cut - len(word))):
        if (head := look_up(word[:cut])) and (tail := look_up(word[cut:])):
            return _joined(head[0], tail[0].replace("1", "2"))
    return None


def _guessed(word: str) -> str:
    from sonorant_english.lts.model import load

    return load().pronounce(word) or " ".join(map(letter_name, word))
