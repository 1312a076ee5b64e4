"""The homographs: each one's two pronunciations, and what tells them apart."""

import functools
from typing import NamedTuple

from sonorant_english.lexicon import DATA
from sonorant_english.morphology import PREFIX_SOUNDS, plural
from sonorant_english.tokens import wordset

TABLE = DATA / "homographs.tsv"
SENSE = "sense"
"""The contrast of a word whose readings differ in meaning and not in their part of speech."""

# With an `s`, the other words whose readings differ in meaning keep only one in common use.
_PLURAL_SENSES = ("bow", "row")
# The plural of these changes a consonant, so that it sounds like the verb.
_VOICED_PLURALS = ("house", "mouth")
# The first reading of these is an adjective, a name or a noun with no common plural.
_NO_PLURAL = wordset("""affect animate appropriate approximate articulate close consummate converse
    deliberate deviate diffuse elaborate frequent nestle perfect produce progress ravel refuse
    separate""")


class Homograph(NamedTuple):
    """A spelling with two readings.

    `contrast` names their parts of speech in order, as `noun/verb` does; an adjective counts as a
    noun. `stem` is the spelling without an `s` that was added to a row of the table.
    """

    word: str
    stem: str
    contrast: str
    readings: tuple[str, str]


def rows() -> list[list[str]]:
    """Read the rows: word, contrast, two pronunciations, and their ids in the Wikipedia data."""
    return [line.split("\t") for line in TABLE.read_text(encoding="utf-8").splitlines()[1:]]


@functools.cache
def _by_word() -> dict[str, list[str]]:
    return {row[0]: row for row in rows()}


@functools.lru_cache(maxsize=8192)
def find(word: str) -> Homograph | None:
    """Find the homograph that a word is, as listed or with a prefix, `s` or `'s`, or None."""
    table = _by_word()
    prefix, _, rest = word.partition("-")
    if rest and prefix in PREFIX_SOUNDS and (bare := find(rest)):
        first, second = (f"{PREFIX_SOUNDS[prefix]} {reading}" for reading in bare.readings)
        return bare._replace(readings=(first, second))
    if word in table:
        _, contrast, first, second, *_ = table[word]
        return Homograph(word, word, contrast, (first, second))
    stem = word.removesuffix("'s")
    if stem in table:
        _, contrast, first, second, *_ = table[stem]
        # A verb has no possessive.
        second = second if contrast == SENSE else first
        return Homograph(stem, stem, SENSE, (plural(first), plural(second)))
    stem = word[:-2] if word.endswith("sses") else word.removesuffix("s")
    if stem not in table or stem in _VOICED_PLURALS:
        return None
    _, contrast, first, second, *_ = table[stem]
    readings = plural(second if stem in _NO_PLURAL else first), plural(second)
    if contrast == "noun/verb":
        return Homograph(word, stem, "plural/third", readings)
    return Homograph(stem, stem, SENSE, readings) if stem in _PLURAL_SENSES else None
