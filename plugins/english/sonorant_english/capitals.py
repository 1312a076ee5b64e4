"""Transcripts that are all in one case, as speech recognition corpora have them."""

import re

from sonorant_english.lexicon import look_up
from sonorant_english.text.kinds.words import is_initialism

# Letters beside digits, as in "B2" or "5 MW", keep their case: it tells how they are read.
_WORD = re.compile(r"(?<![^\W_])(?<!\d )[^\W\d_]+(?![^\W_])|(?<=\d )[^\W\d_]{3,}(?![^\W_])")
_PRONOUN = re.compile(r"(?<![\w'’.-])i(?![\w-]|\.\w)")


def _lowered(match: re.Match[str]) -> str:
    word = match[0]
    return word if is_initialism(word) and not look_up(word.lower()) else word.lower()


def ordinary_case(text: str) -> str:
    """Lower a transcript that is all in capitals, so that "US" and "IT" are words.

    Capitals tell an initialism from a word only among small letters. "I" is always a capital.
    """
    if text.isupper():
        text = _WORD.sub(_lowered, text)
    elif not text.islower():
        return text
    return _PRONOUN.sub("I", text)
