"""A word that the lexicon lacks, as entries and affixes that it has."""

from collections.abc import Callable, Iterator

from sonorant_english.british import american_spellings

Entries = Callable[[str], tuple[str, ...]]
"""A lexicon's look-up: the pronunciations of a word, or none."""

_SIBILANTS = ("S", "Z", "SH", "ZH", "CH", "JH")
_VOICELESS = ("P", "T", "K", "F", "TH", "S", "SH", "CH")
# Affixes that leave the sound and the stress of the stem alone.
_SUFFIXES = {
    "ing": "IH0 NG",
    "er": "ER0",
    "est": "AH0 S T",
    "ly": "L IY0",
    "ally": "L IY0",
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
PREFIX_SOUNDS = _PREFIXES | _HYPHENATED
"""The prefixes that may stand before a hyphen."""
# The lexicon lists first a reading of these that compounds seldom have.
_IN_COMPOUNDS = {"lead": "L IY1 D", "read": "R IY1 D", "wind": "W IH1 N D", "bass": "B EY1 S"}
_SHORTEST_STEM = 4
_SHORTEST_PART = 4
# Both parts of a compound must have so many regular forms in the lexicon, which names and fragments
# lack. A short part turns up inside unrelated words by chance, so it needs more evidence.
_FORMS_OF_SHORTEST, _FORMS_OF_LONGER = 3, 1


def plural(stem: str) -> str:
    """Add to a pronunciation the ending that is written `s`, `es` or `'s`."""
    last = stem.rpartition(" ")[2]
    return stem + (" IH0 Z" if last in _SIBILANTS else " S" if last in _VOICELESS else " Z")


def _past(stem: str) -> str:
    last = stem.rpartition(" ")[2]
    return stem + (" IH0 D" if last in ("T", "D") else " T" if last in _VOICELESS else " D")


def _joined(head: str, tail: str) -> str:
    """Join two pronunciations. English has no long consonants, so `full` and `ly` share one L."""
    first, _, rest = tail.partition(" ")
    shared = head.endswith(f" {first}") and not first[-1].isdigit()
    return f"{head} {rest}".strip() if shared else f"{head} {tail}"


def _stems(base: str, suffix: str) -> Iterator[str]:
    """Yield the ways that the stem may have been spelt before the suffix, likeliest first."""
    if base.endswith("i") and suffix[0] not in "is":
        yield base[:-1] + "y"
    if suffix == "ally":
        if base.endswith("ic"):
            yield base
    elif suffix[0] not in "aei":
        yield base
    elif suffix == "es":
        if base.endswith(("s", "x", "z", "ch", "sh", "o")):
            yield base
    elif base[-1] == base[-2]:
        yield from (base, base[:-1])
    elif base[-1] in "csuvz" or (base[-2] in "aeiouy" and base[-3] not in "aeiou"):
        # Few stems end in these letters. After one short vowel, a consonant would have doubled.
        yield from (base + "e", base)
    else:
        yield from (base, base + "e")


def _entry(word: str, entries: Entries) -> str | None:
    """Look up the first pronunciation of a word, or else of its American spelling."""
    if known := entries(word):
        return known[0]
    return next((known[0] for known in map(entries, american_spellings(word)) if known), None)


def derived(word: str, entries: Entries, depth: int = 2) -> str | None:
    """Pronounce the word as a lexicon entry with up to `depth` affixes."""
    if known := _entry(word, entries):
        return known
    if not depth:
        return None
    for suffix in ("s", "es", "ed", *_SUFFIXES):
        base = word.removesuffix(suffix)
        if base == word or len(base) < 3 or (suffix == "s" and base.endswith("s")):
            continue
        for spelling in _stems(base, suffix):
            if stem := derived(spelling, entries, depth - 1):
                if suffix in _SUFFIXES:
                    return _joined(stem, _SUFFIXES[suffix])
                return _past(stem) if suffix == "ed" else plural(stem)
    for prefix, sound in _PREFIXES.items():
        base = word.removeprefix(prefix)
        long_enough = base != word and len(base) >= _SHORTEST_STEM
        if long_enough and (stem := derived(base, entries, depth - 1)):
            return f"{sound} {stem}"
    return None


def _count_forms(word: str, entries: Entries) -> int:
    """Count the regular forms of the word that are entries."""
    stem = word.removesuffix("e")
    forms = (f"{word}s", f"{word}es", f"{word}ly", f"{stem}ed", f"{stem}ing", f"{stem}er")
    doubled = (f"{word}{word[-1]}ed", f"{word}{word[-1]}ing", f"{word[:-1]}ies")
    return sum(bool(entries(form)) for form in (*forms, *doubled))


def _part(word: str, entries: Entries, needed: int) -> str | None:
    """Pronounce an entry, if it has at least `needed` regular forms."""
    if not (known := entries(word)):
        return None
    forms = max(_count_forms(stem, entries) for stem in {word, word.removesuffix("s")})
    return _IN_COMPOUNDS.get(word, known[0]) if forms >= needed else None


def compound(word: str, entries: Entries) -> str | None:
    """Pronounce the word as two entries of the most equal length. The first keeps its stress."""
    cuts = range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1)
    for cut in sorted(cuts, key=lambda cut: abs(2 * cut - len(word))):
        needed = _FORMS_OF_SHORTEST if cut in (cuts[0], cuts[-1]) else _FORMS_OF_LONGER
        head = _part(word[:cut], entries, needed)
        if head and (tail := _part(word[cut:], entries, needed)):
            return _joined(head, tail.replace("1", "2"))
    return None
