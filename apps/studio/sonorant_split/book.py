"""A text as written words, each with the kind of break that follows it."""

import enum
import itertools
import re
import unicodedata
from collections.abc import Iterator

import attrs
import numpy as np

from sonorant.api import Bools, Ints


class Break(enum.IntEnum):
    NONE = 0
    LINE = 1
    COMMA = 2
    CLAUSE = 3
    SENTENCE = 4


_HAN = "\u3400-\u9fff\uf900-\ufaff"
_OPENING = "\"'“‘„‚«»‹(\\[¿¡「『（《_*"
_CLOSING = "\"'”’“‘»«›)]」』）》_*"
# A word keeps the marks on both its sides. It ends at a space, a dash or a wide mark, and each
# Chinese character is a word.
_WORD = re.compile(
    rf"(?:[«„¿¡(—–-]{{1,3}}[^\S\n]{{1,3}})?[^\w\s]{{0,6}}"
    rf"(?:[{_HAN}]|\w(?:(?!--|[—―…。，、；：？！{_HAN}])\S)*|(?<=[&%§+=@]))"
    rf"(?:(?![「『（《]|[{_OPENING}]{{1,3}}\w)[^\w\s]){{0,9}}"
    rf"(?:[^\S\n]{{1,3}}(?:[.,;:?!»”…]|(?<![.?!»] )[—–-]){{1,4}}(?!\S)){{0,4}}"
)
_MARKS = {
    Break.SENTENCE: ".?!。？！؟।॥۔።։\u037e",
    Break.CLAUSE: ";:—–―-…；：؛·",
    Break.COMMA: ",，、،፣",
}
_SHORT_FORM = re.compile(r"(?:[A-HJ-Z]|[A-Z][b-df-hj-np-tv-xz]{1,2}|Prof|Rev|\w{1,9}\.\w)\.")
_BROKEN_WORD = re.compile(r"\b(\w+)([-\xad])[^\S\n]*\n[^\S\n]*(\w+)")
_BLANK_LINE = re.compile(r"\n\s*\n")
_MOST_HEADING_WORDS = 15
_MOST_WORDS_A_MARK = 40


def bare(word: str) -> str:
    """Strip the punctuation around a word."""
    if word[:1].isalnum() and word[-1].isalnum():
        return word
    kept = [i for i, c in enumerate(word) if unicodedata.category(c)[0] not in "PZ" or c in "&%§@"]
    return word[kept[0] : kept[-1] + 1] if kept else ""


@attrs.frozen(eq=False)
class Book:
    """A text's words: the place of each, the break after it, and whether it is in a heading."""

    text: str
    starts: Ints
    ends: Ints
    breaks: Ints
    headings: Bools

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def punctuated(self) -> bool:
        """Tell whether the text has enough punctuation to be cut by."""
        marks = sum(map(self.text.count, _MARKS[Break.SENTENCE] + _MARKS[Break.COMMA]))
        return marks * _MOST_WORDS_A_MARK >= len(self)

    def quote(self, first: int, stop: int) -> str:
        """Return these words as they are written, on one line."""
        return " ".join(self.text[self.starts[first] : self.ends[stop - 1]].split())

    def break_before(self, word: int) -> int:
        return int(self.breaks[word - 1]) if word else Break.SENTENCE


def _mended(text: str) -> str:
    """Join the words that a line's end broke, and blank the marks that a listing cannot hold.

    The hyphen of a broken word is dropped if the text has that word without one.
    """
    words = set(re.findall(r"\w+", text.casefold())) if _BROKEN_WORD.search(text) else set()

    def whole(match: re.Match[str]) -> str:
        closed = match[2] == "\xad" or (match[1] + match[3]).casefold() in words
        # The line's end moves to after the word, so that lines keep their numbers.
        return f"{match[1]}{'-' * (not closed)}{match[3]}\0"

    text = re.sub(r"\0(\S*)[^\S\n]?", "\\1\n", _BROKEN_WORD.sub(whole, text))
    return re.sub("[|\x00-\x08\x0b-\x1f\x7f-\x9f\u200b]", " ", text.replace("\xad", ""))


def _punctuation(word: str, following: str) -> Break:
    tail = word[word.rfind(core := bare(word)) + len(core) :]
    kind = next((kind for kind, marks in _MARKS.items() if set(marks) & set(tail)), Break.NONE)
    if kind != Break.SENTENCE:
        return kind
    if tail == "." and _SHORT_FORM.fullmatch(core + tail):
        return Break.NONE
    if tail == "." and core.isdigit() and len(core) < 3:
        return Break.COMMA  # It may be an ordinal.
    goes_on = following[:1].islower() or tail.rstrip(_CLOSING).endswith((",", ";", ":"))
    return Break.CLAUSE if goes_on else kind


def _breaks(text: str, spans: list[tuple[int, int]]) -> Iterator[Break]:
    lines = [line for line in map(str.strip, text.split("\n")) if line]
    closed = sum(line.rstrip(_CLOSING)[-1:] in _MARKS[Break.SENTENCE] for line in lines)
    # In wrapped text the end of a line means nothing. Otherwise it ends a sentence.
    wrapped = closed < 0.6 * len(lines)
    for (start, end), (after, last) in itertools.pairwise(spans):
        word, gap = text[start:end], text[end:after]
        if word[-1].isalnum() and "\n" not in gap:
            yield Break.NONE
            continue
        following = bare(text[after:last])
        kind = _punctuation(word, following)
        if "\n" in gap:
            ends = (not wrapped or _BLANK_LINE.search(gap)) and not following[:1].islower()
            title = word.endswith(".") and kind == Break.NONE
            kind = Break.SENTENCE if ends else max(kind, Break.NONE if title else Break.LINE)
        yield kind
    yield Break.SENTENCE


def _is_heading(sentence: str) -> bool:
    """Tell whether a sentence ends with no punctuation, or its longer words all have capitals."""
    end = sentence.rstrip(_CLOSING)[-1:]
    longer = re.findall(r"\w{4,}", sentence)
    titled = sentence.isupper() or (len(longer) > 1 and all(word[0].isupper() for word in longer))
    return end.isalnum() or (end == "." and titled)


def _headings(text: str, starts: Ints, ends: Ints, breaks: Ints) -> Bools:
    """Mark the words that are in headings. There are none if most sentences look like headings."""
    headings = np.zeros(len(starts), bool)
    lasts = np.flatnonzero(breaks == Break.SENTENCE)
    sentences = list(zip([0, *lasts + 1], lasts, strict=False))
    found = [(a, b) for a, b in sentences if _is_heading(text[starts[a] : ends[b]])]
    for first, last in found if 2 * len(found) < len(sentences) else ():
        headings[first : last + 1] = last - first < _MOST_HEADING_WORDS
    return headings


def parse_book(text: str) -> Book:
    """Find the words, breaks and headings of a text in any script."""
    text = _mended(text)
    spans = [match.span() for match in _WORD.finditer(text) if bare(match[0])]
    starts, ends = np.array(spans, np.int64).reshape(-1, 2).T
    breaks = np.fromiter(_breaks(text, spans), np.int8)[: len(spans)]
    return Book(text, starts, ends, breaks, _headings(text, starts, ends, breaks))
