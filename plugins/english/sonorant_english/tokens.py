"""What normalisation makes of text."""

import enum
from typing import NamedTuple

from sonorant.context import Ending


class Break(enum.IntEnum):
    """What the punctuation after a word asks for. Of two, the greater wins."""

    NONE = 0
    COMMA = 1
    CLAUSE = 2
    STOP = 3
    QUESTION = 4


class Token(NamedTuple):
    """A spoken word in lower case.

    A `spelt` one is the name of a letter, or its plural. A `capital` one was written with a
    capital first letter, or in capitals. `ending` tells a stop or a question that ends a paragraph,
    or that ends only a quotation in its sentence.
    """

    text: str
    spelt: bool = False
    after: Break = Break.NONE
    capital: bool = False
    ending: Ending = Ending.SENTENCE


def wordset(words: str) -> frozenset[str]:
    """Split a string into a set of words, for tables that read better without quotes."""
    return frozenset(words.split())
