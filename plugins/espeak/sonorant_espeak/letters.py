"""Pronunciation by spelling, for a language that has no other."""

import re
import unicodedata
from collections.abc import Sequence

from sonorant_espeak.phonetic import Phonetic
from sonorant_espeak.phrases import Phrase, phrases
from sonorant_espeak.sounds import Sound

# Decomposed, so that a Korean syllable is its letters, and then each letter keeps its accents.
_LETTER = re.compile(".[\u0300-\u036f]*")


def _spelt(word: str) -> list[Sound]:
    letters = _LETTER.findall(unicodedata.normalize("NFD", word.lower()))
    spoken = (letter for letter in letters if unicodedata.category(letter[0])[0] in "LM")
    return [Sound(unicodedata.normalize("NFC", letter)) for letter in spoken]


class Letters(Phonetic):
    """Any language: a word is as your lexicon gives it, or else each letter is a phone."""

    name = "letters"

    def sounds(self, phrase: Phrase) -> list[Sequence[Sound]]:
        # A word with digits is left out whole and named, so that no number vanishes unseen.
        return [[] if re.search(r"\d", word) else _spelt(word) for word in phrase.words]

    def unknown_words(self, text: str) -> list[str]:
        words = (word.casefold() for phrase in phrases(text) for word in phrase.words)
        return [word for word in words if word not in self.lexicon] if self.lexicon else []
