"""Books in plain text, whose headings show only by their words and the blank lines round them."""

import itertools
import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from sonorant.api import decode
from sonorant.text import without_furniture
from sonorant_narrate import gutenberg
from sonorant_narrate.book import Block, Book, by_headings, chapters_of, one_line

_DIVISION = (
    "(?:chapter|book|part|canto|stave|letter|kapitel|teil|buch|hoofdstuk|deel|boek|глава|часть"
    "|книга|chapitre|partie|livre|capítulo|parte|libro|capitolo|rozdział)"
)
_NUMBERED = re.compile(
    rf"(?i){_DIVISION} (?:the )?[\w-]+(?:\W*$|[.:—–-]|\n)"
    rf"|{_DIVISION} (?:\d+|(?-i:[IVXLC]+))\b(?! (?-i:[a-z]))"
    r"|\w+(?:tes|ste|de) (?:kapitel|hoofdstuk)\W*$|第.{1,8}[章回]"
    r"|(?-i:[IVXL]+|\d{1,3})\.?$|(?-i:[IVXL]+)\. \w|#{1,3} \S"
    r"|(?:preface|foreword|introduction|prologue|epilogue|afterword|vorwort|пролог|эпилог)\.?$"
)
_CONTENTS = re.compile(
    r"(?i)(?:(?:table of )?contents|inhalt(?:sverzeichnis)?|inhoud|оглавление|содержание)\W*"
)
_NOTE = re.compile(
    r"\[(?:Footnote|Illustration|Sidenote|Transcriber)[^\[\]]{0,5000}(?:\[[^\[\]]{0,99}\][^\[\]]{0,5000}){0,9}\]"
)
_MARK = re.compile(
    r"(?<=\S) ?\[(?:\d{1,3}|[A-Z]|\*{1,3})\]| ?\[(?:Pg|Page|p\.) ?\w{1,6}\]| ?\{\d{1,4}\}"
)
_PAGE_NUMBER = re.compile(r"(?:[-–—\[] ?)?(?:(?i:page) )?(\d{1,4})(?: ?[-–—\]])?")
_LONGEST_HEADING, _LONGEST_PAGE, _UNWRAPPED_LINE = 120, 4000, 200


class _Paragraph(NamedTuple):
    """A paragraph, and the number of blank lines before it."""

    text: str
    gap: int

    @property
    def is_short(self) -> bool:
        return len(" ".join(self.text.split())) <= _LONGEST_HEADING and self.text.count("\n") < 3

    @property
    def looks_like_title(self) -> bool:
        ends_clause = (
            re.search(r"[.,;:]['\"’”]?$|[!?]['\"’”]$|--$", self.text) and not self.text.isupper()
        )
        return (
            self.is_short
            and not ends_clause
            and not self.text[0].islower()
            and self.text[0] not in "[("
        )


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _paragraphs(text: str) -> list[_Paragraph]:
    text = "\n".join(line.rstrip() for line in text.split("\n"))
    lines = [line for line in text.split("\n") if line]
    # A word processor saves each paragraph as one line.
    unwrapped = sum(len(line) for line in lines if len(line) > _UNWRAPPED_LINE) > len(text) / 2
    parts = re.split(r"(\n+)" if unwrapped else r"(\n\n+)", "\n" * 9 + text)
    pairs = zip(parts[2::2], parts[1::2], strict=True)
    return [_Paragraph(body.strip(), len(gap) - 1) for body, gap in pairs if body.strip()]


def _without_pages(paragraphs: Sequence[_Paragraph]) -> list[_Paragraph]:
    """Drop numbers that stand alone, if they come too often to be those of chapters."""
    places = list(itertools.accumulate(len(paragraph.text) for paragraph in paragraphs))
    numbers = {i for i, p in enumerate(paragraphs) if _PAGE_NUMBER.fullmatch(p.text)}
    steps = [places[b] - places[a] for a, b in itertools.pairwise(sorted(numbers))]
    # A chapter's number has its chapter after it, where a page's may end the text.
    numbers_chapters = min(numbers, default=0) < 3 or (
        steps and statistics.median(steps) > _LONGEST_PAGE
    )
    kept: list[_Paragraph] = []
    for index, paragraph in enumerate(paragraphs):
        following = paragraphs[index + 1].text if index + 1 < len(paragraphs) else "a"
        is_page = not (numbers_chapters and paragraph.text.isdigit()) or following[0].islower()
        if index in numbers and is_page:
            continue
        if index - 1 in numbers and kept and paragraph.text[0].islower():
            kept[-1] = kept[-1]._replace(text=f"{kept[-1].text}\n{paragraph.text}")
        else:
            kept.append(paragraph)
    return kept


def _without_contents(paragraphs: list[_Paragraph]) -> tuple[list[_Paragraph], set[str]]:
    """Take out a table of contents, which runs until its first entry recurs. Return its entries."""
    opened = (
        i for i, p in enumerate(paragraphs[:100]) if _CONTENTS.fullmatch(p.text.partition("\n")[0])
    )
    if (start := next(opened, None)) is None:
        return paragraphs, set()
    entries: list[str] = []
    end = start
    for paragraph in paragraphs[start:]:
        lines = paragraph.text.split("\n")[end == start :]
        recurs = paragraph.is_short and any(e.startswith(_key(paragraph.text)) for e in entries[:2])
        prose = (
            len(lines) > 1
            and any(line.strip()[0].islower() for line in lines[1::2])
            and lines[-1][-1] in ".'\""
        )
        if entries and (recurs or prose or paragraph.gap >= 3 or len(lines[0]) > _UNWRAPPED_LINE):
            break
        entries += [_key(re.sub(r"[ .]{2,}\d+$", "", line)) for line in lines]
        end += 1
    return [*paragraphs[:start], *paragraphs[end:]], set(entries)


def _headings(paragraphs: Sequence[_Paragraph], entries: set[str]) -> set[int]:
    """Choose the headings, by the surest signs that the text has."""
    usual = statistics.median_low([p.gap for p in paragraphs if not p.is_short] or [1])
    short = {i: p for i, p in enumerate(paragraphs) if p.is_short}
    named = {
        i for i, p in short.items() if _NUMBERED.match(p.text) or (_key(p.text) or "?") in entries
    }
    titles = {
        i: p for i, p in short.items() if p.looks_like_title and any(map(str.isalpha, p.text))
    }
    gap = max(statistics.median_low([paragraphs[i].gap for i in named] or [0]), usual + 1)
    found = named | {i for i, p in titles.items() if p.gap >= gap}
    if len(found - {0}) < 1 + (not named):
        found |= {i for i, p in titles.items() if "\n" not in p.text and p.text[-1].isalnum()}
    return found


def read_plain(data: bytes, encoding: str | None) -> Book:
    """Read plain text, such as Project Gutenberg's."""
    paragraphs = _paragraphs(without_furniture(decode(data, encoding)))
    # A block's `level` carries its gap past the search for the boilerplate.
    blocks = [Block(paragraph.text, paragraph.gap) for paragraph in paragraphs]
    fields = gutenberg.header_fields(blocks)
    story = "".join("\n" * (b.level + 1) + b.text for b in gutenberg.without_boilerplate(blocks))
    story = re.sub(
        r"(?<!\w)_+(?=\w)|(?<=[\w.,;!?])_+(?!\w)", "", _MARK.sub("", _NOTE.sub("", story))
    )
    kept = [p for p in _paragraphs(story) if not re.match(r"\[\d{1,3}\] ", p.text)]
    paragraphs, entries = _without_contents(_without_pages(kept))
    headings, blocks = _headings(paragraphs, entries), []
    for index, paragraph in enumerate(paragraphs):
        # "Chapter I" and then "The Storm" are one title.
        numbered = blocks and blocks[-1].level and _NUMBERED.fullmatch(blocks[-1].text)
        is_subtitle = paragraph.looks_like_title and not _NUMBERED.match(paragraph.text)
        if numbered and is_subtitle and index - 1 in headings and index + 1 < len(paragraphs):
            blocks[-1] = Block(f"{blocks[-1].text.rstrip('.:')}. {paragraph.text}", 1)
        elif index in headings:
            blocks.append(Block(paragraph.text.lstrip("# "), 1))
        else:
            blocks.append(Block(paragraph.text))
    title = one_line(fields.get("title", ""))
    opening = next(
        (
            i
            for i, block in enumerate(blocks[:9])
            if block.level and _key(block.text) == _key(title)
        ),
        None,
    )
    if opening is not None:
        # The title page runs up to the first heading that has a paragraph of prose under it.
        prose = next((i for i, b in enumerate(blocks) if len(b.text) > _LONGEST_HEADING), 0)
        last = max((i for i in range(prose) if blocks[i].level), default=0)
        blocks[:last] = [block._replace(level=0) for block in blocks[:last]]
    chapters = chapters_of(by_headings(blocks), title)
    author, language = one_line(fields.get("author", "")), fields.get("language", "")
    return Book(chapters, title, author, language, has_markup=True)
