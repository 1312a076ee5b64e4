"""Opens a book in any of the formats, and picks its chapters."""

import re
from collections.abc import Iterable
from pathlib import Path

import attrs

from sonorant.api import (
    MissingExtraError,
    SonorantError,
    StrPath,
    install_advice,
    prefix_errors,
    read_bytes,
)
from sonorant_narrate.book import MAX_TEXT_BYTES, Book, Chapter, one_line

_MARKDOWN = ".md", ".markdown", ".mdown", ".mkd"
_HTML = ".html", ".htm", ".xhtml"
_OTHER_FORMATS = {
    "a PDF": rb"%PDF-",
    "a Kindle book": rb".{60}BOOKMOBI|\xeaDRMION|CONT\x02",
    "an old Word document": rb"\xd0\xcf\x11\xe0",
    "an Adobe licence (ACSM) for a book with DRM": rb".{0,200}<fulfillmentToken",
}


def _tag(language: str) -> str:
    """Turn a language's English name or its three-letter code into a tag."""
    import babel

    language = one_line(language)
    names = {name.lower(): code for code, name in babel.Locale("en").languages.items()}
    aliases = babel.core.get_global("language_aliases")
    tag = names.get(language.lower()) or aliases.get(language.lower(), language)
    known = re.fullmatch(r"[A-Za-z]{2,3}(?:[-_]\w+)*", tag) and tag.lower() not in (
        "und",
        "mul",
        "zxx",
    )
    return tag if known else ""


def check_extra() -> None:
    """Raise unless the libraries for books are installed."""
    try:
        import av  # noqa: F401
        import lxml  # noqa: F401
        import mdit_py_plugins  # noqa: F401
    except ImportError as error:
        remedy = install_advice("books")
        raise MissingExtraError(f"books need the package {error.name}: {remedy}") from None


def read_book(path: StrPath, encoding: str | None = None) -> Book:
    """Read an EPUB, or Markdown or HTML by its suffix, or else plain text."""
    check_extra()
    from sonorant_narrate import documents, epub, plain

    suffix = Path(path).suffix.lower()
    with prefix_errors(path), open(path, "rb") as file:
        head = file.read(512) if Path(path).is_file() else b""
    is_epub = head.startswith((b"PK\3\4", b"PK\5\6")) or suffix == ".epub"
    other = next(
        (n for n, start in _OTHER_FORMATS.items() if re.match(start, head, re.DOTALL)), None
    )
    data = b"" if is_epub or other else read_bytes(path, MAX_TEXT_BYTES)
    with prefix_errors(path):
        if other:
            raise SonorantError(f"this is {other}. The formats are EPUB, Markdown, HTML and text")
        if is_epub:
            book = epub.read_epub(path)
        elif suffix in _MARKDOWN:
            book = documents.read_markdown(data, encoding)
        elif suffix in _HTML or re.match(rb"(?i)\W{0,9}<(?:!doctype )?html", head):
            book = documents.read_html(data, encoding)
        else:
            book = plain.read_plain(data, encoding)
        if not book.chapters:
            raise SonorantError("there is no text to read in it")
    title = book.title or one_line(Path(path).stem)
    return attrs.evolve(book, title=title, language=_tag(book.language))


def picked(book: Book, chapters: str | Iterable[int] | None) -> dict[int, Chapter]:
    """Return the chapters that a list or a text such as `1,3-5,9-` names, by number."""
    count = len(book.chapters)
    numbers: list[int] = []
    if not isinstance(chapters, str):
        numbers += range(1, count + 1) if chapters is None else chapters
    for part in chapters.split(",") if isinstance(chapters, str) else ():
        span = re.fullmatch(r"(\d{1,9})(?:(-)(\d{0,9}))?", part.replace(" ", "").replace("–", "-"))
        if not span or int(span[3] or span[1]) < int(span[1]):
            raise SonorantError(f"chapters are given as in 1,3-5, not as {part[:40]!r}")
        first, last = int(span[1]), int(span[3] or (count if span[2] else span[1]))
        numbers += [first, *range(first, min(last, count)), last]
    for number in numbers or [0]:
        if not 1 <= number <= count:
            raise SonorantError(f"there is no chapter {number}: the book has 1 to {count}")
    return {number: book.chapters[number - 1] for number in sorted(set(numbers))}
