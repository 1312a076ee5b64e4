"""Books in one file of HTML or Markdown."""

import re
from typing import Any

import lxml.etree
import lxml.html

from sonorant.api import SonorantError, decode
from sonorant_narrate import gutenberg
from sonorant_narrate.book import Book, by_headings, chapters_of, one_line
from sonorant_narrate.markup import blocks_of, without_contents

_CHARSET = re.compile(
    rb"""(?i)<(?:meta[^<>]{1,200}charset|\?xml[^<>]{1,99}encoding)=["']?([\w-]+)"""
)
# XHTML may close any element at once, where HTML would take `<title/>` to hold the whole book.
_EMPTY = re.compile(r"(?i)<(a|div|p|script|span|style|title|audio|video)(\s[^<>]{0,999})?/>")
_FRONT_MATTER = re.compile(r"(?s)---\n(\w+:.*?)\n(?:---|\.\.\.)\n")


def parse_html(text: str) -> Any:
    """Parse HTML as a browser would. Nothing is fetched."""
    parser = lxml.html.HTMLParser(encoding="utf-8", huge_tree=True)
    data = _EMPTY.sub(r"<\1\2></\1>", text).encode()
    root = lxml.etree.fromstring(data if data.strip() else b"<p></p>", parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise SonorantError(f"its HTML cannot be read to the end: {parser.error_log[-1].message}")
    return lxml.etree.Element("html") if root is None else root


def decode_html(data: bytes, encoding: str | None) -> str:
    """Decode as a byte-order mark says, or else `encoding`, or else the document itself."""
    declared = _CHARSET.search(data[:2048])
    name = declared[1].decode().lower() if declared else None
    # Browsers read these labels as Windows' superset of them.
    return decode(data, encoding or ("cp1252" if name in ("iso-8859-1", "us-ascii") else name))


def _book(root: Any, fields: dict[str, str]) -> Book:
    everything = blocks_of(root, {})
    fields = gutenberg.header_fields(everything) | {k: v for k, v in fields.items() if v}
    blocks = without_contents([b for b in gutenberg.without_boilerplate(everything) if b.text])
    tops = [block.text for block in blocks if block.level == 1]
    title = one_line(fields.get("title") or (tops[0] if len(tops) == 1 else ""))
    chapters = chapters_of(by_headings(blocks), title)
    return Book(chapters, title, one_line(fields.get("author", "")), fields.get("language", ""))


def read_html(data: bytes, encoding: str | None) -> Book:
    """Read a page of HTML. Its headings make the chapters."""
    root = parse_html(decode_html(data, encoding))
    metas = {meta.get("name", "").lower(): meta.get("content", "") for meta in root.iter("meta")}
    fields = {
        "title": metas.get("dc.title") or root.findtext(".//title") or "",
        "author": metas.get("author") or metas.get("dc.creator") or "",
        "language": root.get("lang") or root.get("xml:lang") or "",
    }
    return _book(root, fields)


def read_markdown(data: bytes, encoding: str | None) -> Book:
    """Read Markdown, with the `title`, `author` and `lang` of any front matter."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.footnote import footnote_plugin

    text, fields = decode(data, encoding), {}
    if front := _FRONT_MATTER.match(text):
        rows = re.findall(r"(?im)^(title|author|lang)(?:uage)?:(?:\s+-)?\s*(.+)", front[1])
        fields = {key.lower().replace("lang", "language"): v.strip("\"'[] ") for key, v in rows}
        text = text[front.end() :]
    page = MarkdownIt().enable(["table", "strikethrough"]).use(footnote_plugin).render(text)
    return _book(parse_html(re.sub(r"\[\^\w{1,20}\]", "", page)), fields)
