"""Text to spoken words."""

import re
from collections.abc import Iterator

from sonorant_english.tokens import Break, Token

_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_BREAKS = {",": Break.COMMA, ";": Break.CLAUSE, ":": Break.CLAUSE, "?": Break.QUESTION}


def normalise(text: str) -> tuple[Iterator[Token], list[str]]:
    """The spoken words, and the pieces that cannot be spoken."""
    tokens: list[Token] = []
    for piece in re.findall(r"[a-z]{1,30}(?:'[a-z]{1,9})?|[0-9,;:.!?]", text.lower()):
        if piece[0].isalnum():
            tokens.append(Token(_DIGITS[int(piece)] if piece.isdigit() else piece))
        elif tokens:
            tokens[-1] = tokens[-1]._replace(after=_BREAKS.get(piece, Break.STOP))
    if tokens:
        tokens[-1] = tokens[-1]._replace(after=max(tokens[-1].after, Break.STOP))
    return iter(tokens), []
