"""A book as text in chapters, whatever its file was."""

import collections
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs

MAX_TEXT_BYTES = 64 << 20
"""Of a book's text with its markup. Without any, it would last over a thousand hours."""

_LONGEST_TITLE = 200
# Less than this before the first chapter is only a title page, and is read with that chapter.
_TITLE_PAGE = 300
# Sections that are longer than about an hour are parts, and their own sections are the chapters.
_LONGEST_CHAPTER = 60_000


class Block(NamedTuple):
    """A paragraph, or a heading of `level` 1 to 6. `opens` is the title of a chapter from here."""

    text: str
    level: int = 0
    opens: str | None = None


@attrs.frozen
class Chapter:
    """A title, and the paragraphs that are read, which include the heading."""

    title: str
    paragraphs: Sequence[str]


@attrs.frozen
class Book:
    """A book's chapters, and what it says of itself. `cover` is the bytes of a picture.

    With `has_markup`, its text may still hold some, as that of a plain file may.
    """

    chapters: Sequence[Chapter]
    title: str = ""
    author: str = ""
    language: str = ""
    cover: bytes | None = None
    has_markup: bool = False


def one_line(text: str) -> str:
    """Make a text fit to be a title: one line of bounded length, with no control codes."""
    return "".join(c for c in " ".join(text.split()) if c.isprintable())[:_LONGEST_TITLE].strip()


def by_headings(blocks: Sequence[Block]) -> list[Block]:
    """Open a chapter at each heading of the highest level that recurs, and at those above it."""
    counts = collections.Counter(block.level for block in blocks if block.level)
    recurring = [level for level in sorted(counts) if counts[level] > 1] or sorted(counts)[:1]

    def is_short(level: int) -> bool:
        sizes = [0]
        for block in blocks:
            sizes += [0] * (0 < block.level <= level)
            sizes[-1] += len(block.text)
        return statistics.median(sizes[1:]) <= _LONGEST_CHAPTER

    deepest = next(filter(is_short, recurring), recurring[-1] if recurring else 0)
    opened = [b._replace(opens=b.text) if 0 < b.level <= deepest else b for b in blocks]
    # A heading with nothing under it, such as a part's, is read with the chapter that follows.
    for index in reversed(range(len(opened) - 1)):
        if opened[index].opens and opened[index + 1].opens:
            opened[index] = opened[index]._replace(opens=opened[index + 1].opens)
            opened[index + 1] = opened[index + 1]._replace(opens=None)
    return opened


def chapters_of(blocks: Iterable[Block], title: str) -> list[Chapter]:
    """Gather blocks into chapters. What comes before the first has the book's `title`."""
    found: list[tuple[str, list[str]]] = [(title, [])]
    for block in blocks:
        if block.opens is not None:
            found.append((block.opens, []))
        if any(map(str.isalnum, block.text)):
            found[-1][1].append(block.text)
    opening = found[0][1]
    found = [(name, texts) for name, texts in found if texts]
    if opening and len(found) > 1 and sum(map(len, opening)) < _TITLE_PAGE:
        found[:2] = [(found[1][0], [*opening, *found[1][1]])]
    return [Chapter(one_line(name) or one_line(texts[0])[:60], texts) for name, texts in found]
