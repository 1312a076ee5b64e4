"""Pronunciation by spelling, for a language that has no other."""

import functools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from sonorant.api import Layout, option
from sonorant.text import entry_for
from sonorant_espeak.phonetic import FEATURES_HELP, LANGUAGES_HELP, Phonetic
from sonorant_espeak.phrases import NAMED, Phrase
from sonorant_espeak.sounds import Sound
from sonorant_espeak.spelling import GLOTTAL, LONG, Spelling

_IN_WORD = r"(?:[^\W\d_]|[\u0300-\u036f])"
# A pair of single quotes, where the closing one follows punctuation or the opening one curls.
_QUOTATION = re.compile(r"(?<!\w)(?:'([^\n]{1,500}?[.,;!?…])'|‘([^\n‘]{1,500}?)’)(?!\w)")
_APOSTROPHE = re.compile(rf"(?<={_IN_WORD})['’‘`´]|['’‘`´](?={_IN_WORD})")
_COLON = re.compile(rf"(?<={_IN_WORD})[:·꞉](?={_IN_WORD}|ʼ)")


def _with_marks_as_letters(text: str) -> str:
    """Turn the apostrophes and colons that are part of a word into letters."""
    text = _QUOTATION.sub(lambda match: f'"{match[1] or match[2]}"', text)
    return _COLON.sub(LONG, _APOSTROPHE.sub(GLOTTAL, text))


@attrs.frozen
class LettersOptions:
    language: str = option("und", "Its tag, such as sw. Numbers are read if CLDR has its words.")
    languages: tuple[str, ...] = option((), LANGUAGES_HELP, training=True)
    features: bool = option(False, FEATURES_HELP, training=True)
    table: dict[str, str] = option({}, 'IPA for letters and groups of them, as {ny = "ɲ"}.')


class Letters(Phonetic):
    """Any language: a word is as your lexicon gives it, or else is read letter by letter."""

    name = "letters"
    Options = LettersOptions

    @classmethod
    def check(cls, options: LettersOptions, layout: Layout) -> None:
        Spelling(options.table)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{}, {"table": {"sh": "ʃ", "x": "k s", "e$": ""}}]

    @classmethod
    def options_for_language(cls, language: str) -> Mapping[str, Any] | None:
        return {"language": language}

    def prepared(self, text: str) -> str:
        return _with_marks_as_letters(text)

    @functools.cached_property
    def _spelling(self) -> Spelling:
        return Spelling(self.options.table)

    def sounds(self, phrase: Phrase) -> list[Sequence[Sound]]:
        # A word with digits is left out whole and named, so that no number vanishes unseen.
        return [
            () if re.search(r"\d", word) else self._spelling.sounds(word, self.has_heard)
            for word in phrase.words
        ]

    def unknown_words(self, text: str) -> list[str]:
        words = (word.strip(NAMED) for phrase, _ in self.phrases(text) for word in phrase.words)
        unknown = (word.casefold() for word in words if not entry_for(self.lexicon, word, False))
        return list(unknown) if self.lexicon else []
