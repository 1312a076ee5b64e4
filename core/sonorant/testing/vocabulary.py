"""Finding words that a front end can read, whatever its script or notation."""

import functools
from collections.abc import Iterator, Sequence

import attrs

from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Context
from sonorant.interfaces import Frontend
from sonorant.testing.tiny import LAYOUTS, WORDS, blank_model, default_frontend

_SCRIPTS = (
    "мама сон дом лес сила",
    "μαμα σολο νησι λεμε δεμα",
    "你好 中国 妈妈 山水 大人",
    "さくら みみ そら うみ なつ",
    "サクラ ミミ ソラ ウミ ナツ",
    "사람 나무 바다 소리 하늘",
    "سلام باب قمر نور بيت",
    "שלום אמא ים לב בית",
    "नमक माला सोना दिल पानी",
    "มา สี นอน ดู ปลา",
)
_PHONES = ("s iy", "m iy", "s ao", "m ae s", "iy m")
# Unicode gives each alphabet of this range one or more blocks of this size.
_ALPHABETS, _BLOCK = range(0x0380, 0x3200, 0x40), 0x40


@attrs.frozen
class Vocabulary:
    """Short words that sound different, and what stands between two of them in a text."""

    words: tuple[str, ...]
    gap: str = " "

    def text(self, indices: Sequence[int]) -> str:
        """Return the words at these positions, which wrap around."""
        return self.gap.join(self.words[index % len(self.words)] for index in indices)


ENGLISH = Vocabulary(WORDS)


def spoken(frontend: Frontend, text: str) -> list[Context]:
    """Return the contexts of a text, without the pauses."""
    return [c for utterance in frontend.utterances(text) for c in utterance.contexts if not c.pause]


def phones_of(frontend: Frontend, text: str) -> tuple[str, ...]:
    """Return the phones of a text, without the pauses."""
    return tuple(context.phone for context in spoken(frontend, text))


@functools.cache
def _labels() -> Vocabulary:
    frontend = default_frontend(blank_model(LAYOUTS[0]))
    return Vocabulary(tuple("\n".join(c.label for c in spoken(frontend, w)) for w in WORDS), "\n")


def candidates() -> Iterator[Vocabulary]:
    """English, common scripts, HTS labels, phones, digits, and then each alphabet of Unicode."""
    yield ENGLISH
    yield from (Vocabulary(tuple(words.split())) for words in _SCRIPTS)
    yield _labels()
    yield Vocabulary(_PHONES)
    yield Vocabulary(("12", "34", "56", "78", "90"))
    for start in _ALPHABETS:
        letters = "".join(filter(str.isalpha, map(chr, range(start, start + _BLOCK))))
        if len(letters) >= 15:
            yield Vocabulary(tuple(letters[i :: len(letters) // 3][:3] for i in range(5)))


def readings(frontend: Frontend, vocabulary: Vocabulary) -> set[tuple[str, ...]] | None:
    """Return the distinct phone sequences of the words, or None if the front end refuses one."""
    try:
        return {phones_of(frontend, word) for word in vocabulary.words}
    except SonorantError:
        return None


def vocabulary_of(frontend: Frontend) -> Vocabulary | None:
    """Find the first candidate whose words the front end all speaks, and mostly tells apart."""
    for vocabulary in candidates():
        found = readings(frontend, vocabulary)
        if found and all(found) and len(found) > len(vocabulary.words) / 2:
            return vocabulary
    return None
