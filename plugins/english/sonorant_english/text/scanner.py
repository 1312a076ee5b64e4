"""One pass over the text, which turns it into spoken words."""

import re
from collections.abc import Iterable, Iterator

from sonorant.context import Ending
from sonorant.text import Block
from sonorant_english.text import tables
from sonorant_english.text.cleaning import clean
from sonorant_english.text.endings import surely_ends
from sonorant_english.text.spans import claims
from sonorant_english.tokens import Break, Token

_BREAKS = {",": Break.COMMA, ";": Break.CLAUSE, ".": Break.STOP, "?": Break.QUESTION}
_MARKS = {"!": ".", ":": ";"}
_PLAIN = re.compile(
    r"""([A-Za-z][a-z]{0,19}(?:'[a-z]{1,2})?)([,;:.!?]?)"""
    r"""(?=[" ]|\Z)(?! \.|(?<=\.)"\d)(?:(?<=\W)["'])?"""
)
_SENTENCE_END = re.compile(r"""[.?!]["')]{0,3}\s(?=["'(]{0,2}([A-Za-z]))""")
_SAID = """said says asked asks cried shouted called replied answered exclaimed whispered demanded
    yelled screamed muttered added repeated inquired enquired continued snapped sighed gasped
    laughed"""
# What follows a quotation's ? or !, if it tells who spoke.
_TAG = re.compile(
    rf"""(?<=[?!])["']{{1,2}}[ \n](?=[a-z]|"""
    rf"""(?:[A-Z][a-z]*\.? ){{1,3}}(?:{"|".join(_SAID.split())})"""
    r"""(?:[.,;]| (?:[a-z]+ly|again|to|in|with|at last)\b|$))"""
)
_BEFORE_TAG = "~"
_VOWEL = re.compile("[aeiouy]")


def normalise(text: str) -> tuple[Iterator[Token], list[str]]:
    """Return a text's spoken words, lazily, and the pieces that cannot be spoken."""
    blocks, left_out = clean(text)
    return _tokens(blocks), left_out


def _tokens(blocks: Iterable[Block]) -> Iterator[Token]:
    word, after, capital = "", Break.NONE, False
    ending: int | None = Ending.SENTENCE
    for block in blocks:
        for reading, first in (pair for part in sentences(block.text) for pair in _readings(part)):
            for item in reading.split():
                if item in _BREAKS:
                    # A mark that opens a block is not the last block's.
                    after = max(after, _BREAKS[item]) if ending is None else after
                elif item == _BEFORE_TAG:
                    ending = Ending.PHRASE if ending is None else ending
                else:
                    if word:
                        yield _token(word, after, capital, ending)
                    word, after, capital, ending = item, Break.NONE, first.isupper(), None
        after = max(after, Break.STOP)
        ending = max(ending or 0, Ending.PARAGRAPH if block.ends_paragraph else Ending.SENTENCE)
    if word:
        yield _token(word, after, capital, ending)


def _token(word: str, after: Break, capital: bool, ending: int | None) -> Token:
    kind = Ending.SENTENCE if ending is None else Ending(ending)
    return Token(word.lower(), word[0].isupper(), after, capital, kind)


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
        if first in " \n" and _is_before_tag(sentence, at):
            yield _BEFORE_TAG, first
            at += 1
        elif first == " ":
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


def _is_before_tag(sentence: str, space: int) -> bool:
    quoted = sentence[space - 1] in "\"'"
    return quoted and any(_TAG.match(sentence, max(space - back, 0)) for back in (1, 2))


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
