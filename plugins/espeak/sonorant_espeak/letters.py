"""Pronunciation by spelling, for a language that has no other."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from sonorant.api import option
from sonorant.text import entry_for
from sonorant_espeak.phonetic import Phonetic
from sonorant_espeak.phrases import NAMED, Phrase
from sonorant_espeak.sounds import Sound

# Decomposed, so that a Korean syllable is its letters, and then each letter keeps its accents.
_LETTER = re.compile(".[\u0300-\u036f]*")
_IN_WORD = r"(?:[^\W\d_]|[\u0300-\u036f])"
# A pair of single quotes, where the closing one follows punctuation or the opening one curls.
_QUOTATION = re.compile(r"(?<!\w)(?:'([^\n]{1,500}?[.,;!?…])'|‘([^\n‘]{1,500}?)’)(?!\w)")
_APOSTROPHE = re.compile(rf"(?<={_IN_WORD})['’‘`´]|['’‘`´](?={_IN_WORD})")
_COLON = re.compile(rf"(?<={_IN_WORD})[:·꞉](?={_IN_WORD}|ʼ)")
# Modifier letters, which are not taken for punctuation.
_GLOTTAL, _LONG = "ʼ", "ː"


def _with_marks_as_letters(text: str) -> str:
    """Turn the apostrophes and colons that are part of a word into letters."""
    text = _QUOTATION.sub(lambda match: f'"{match[1] or match[2]}"', text)
    return _COLON.sub(_LONG, _APOSTROPHE.sub(_GLOTTAL, text))


@attrs.frozen
class LettersOptions:
    language: str = option("und", "Its tag, such as sw. Numbers are read if CLDR has its words.")


class Letters(Phonetic):
    """Any language: a word is as your lexicon gives it, or else each letter is a phone."""

    name = "letters"
    Options = LettersOptions

    @classmethod
    def options_for_language(cls, language: str) -> Mapping[str, Any] | None:
        return {"language": language}

    @property
    def language(self) -> str:
        return self.options.language

    def prepared(self, text: str) -> str:
        return _with_marks_as_letters(text)

    def _spelt(self, word: str) -> Iterator[Sound]:
        letters = _LETTER.findall(unicodedata.normalize("NFD", word.lower()))
        for letter in (c for c in letters if unicodedata.category(c[0])[0] in "LM"):
            # A voice whose corpus had no such mark would say another phone in its place.
            if letter not in (_GLOTTAL, _LONG) or self.has_heard(letter):
                yield Sound(unicodedata.normalize("NFC", letter))

    def sounds(self, phrase: Phrase) -> list[Sequence[Sound]]:
        # A word with digits is left out whole and named, so that no number vanishes unseen.
        return [[] if re.search(r"\d", word) else list(self._spelt(word)) for word in phrase.words]

    def unknown_words(self, text: str) -> list[str]:
        words = (word.strip(NAMED) for phrase, _ in self.phrases(text) for word in phrase.words)
        unknown = (word.casefold() for word in words if not entry_for(self.lexicon, word, False))
        return list(unknown) if self.lexicon else []
