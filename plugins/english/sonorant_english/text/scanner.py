"""One pass over the text, which turns it into spoken words."""

import re
from collections.abc import Iterable, Iterator

from sonorant_english.text import tables
from sonorant_english.text.cleaning import clean
from sonorant_english.text.endings import surely_ends
from sonorant_english.text.spans import claims
from sonorant_english.tokens import Break, Token

_BREAKS = {",": Break.COMMA, ";": Break.CLAUSE, ".": Break.STOP, "?": Break.QUESTION}
_MARKS = {"!": ".", ":": ";"}
_PLAIN = re.compile(
    r"""([A-Za-z][a-z]{0,19}(?:'[a-z]{1,2})?)([,;:.!?]?)(?=[" ]|\Z)(?! \.)(?:(?<=\W)["'])?"""
)
_SENTENCE_END = re.compile(r"""[.?!]["')]{0,3}\s(?=["'(]{0,2}([A-Za-z]))""")
_VOWEL = re.compile("[aeiouy]")


def normalise(text: str) -> tuple[Iterator[Token], list[str]]:
    """Return a text's spoken words, lazily, and the pieces that cannot be spoken."""
    blocks, left_out = clean(text)
    return _tokens(blocks), left_out


def _tokens(blocks: Iterable[str]) -> Iterator[Token]:
    for block in blocks:
        word, after, capital = "", Break.NONE, False
        for reading, first in (pair for part in sentences(block) for pair in _readings(part)):
            for item in reading.split():
                if item in _BREAKS:
                    after = max(after, _BREAKS[item])
                    continue
                if word:
                    yield Token(word.lower(), word[0].isupper(), after, capital)
                word, after, capital = item, Break.NONE, first.isupper()
        if word:
            yield Token(word.lower(), word[0].isupper(), max(after, Break.STOP), capital)


def sentences(block: str) -> Iterator[str]:
    """Cut the block wherever a sentence surely ends."""
    start = 0
    for match in _SENTENCE_END.finditer(block):
        if surely_ends(block[max(start, match.start() - 64) : match.end()], match[1]):
            yield block[start : match.end() - 1]
            start = match.end()
    yield block[start:]


def _readings(lines: str) -> Iterator[tuple[str, str]]:
    """Yield the reading of each span of a sentence, and the span's first character."""
    # The kinds never see a line break, so it can add a pause but cannot change a word.
    sentence, characters = lines.replace("\n", " "), frozenset(lines)
    at = 0
    while at < len(sentence):
        first = lines[at]
        if first == " ":
            at += 1
        elif first == "\n":
            yield ",", first
            at += 1
        elif (plain := _PLAIN.match(sentence, at)) and _is_ordinary(plain):
            yield f"{plain[1].lower()} {_MARKS.get(plain[2], plain[2])}", first
            at = plain.end()
        elif found := claims(sentence, at, characters):
            at, _, reading = max(found)
            yield reading, first
        else:
            at += 1


def _is_ordinary(plain: re.Match[str]) -> bool:
    """Whether the word stands for itself. Most do, and need no kind to be loaded or tried."""
    text, word = plain.string, plain[1].lower()
    following = text[plain.end() + 1 : plain.end() + 3]
    if len(word) == 1:
        if plain[2] or not (following.isalpha() and following.islower()):
            return False
        if plain[1] == "I":
            return not plain.start()
        article = plain[1] == "a" or (plain[1] == "A" and not plain.start())
        return article and following not in ("is", "an", "or", "to")
    if following[:1].isdigit() and word in tables.BEFORE_NUMBER:
        return False
    roman = not word.strip("ivxl")
    return not (roman or word in tables.SHORT_FORMS or word[1] == "'") and bool(_VOWEL.search(word))
