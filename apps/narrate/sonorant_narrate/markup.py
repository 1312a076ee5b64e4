"""The paragraphs and headings of an HTML or XHTML document, without what is not read aloud."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from sonorant_narrate.book import Block


def _wordset(words: str) -> frozenset[str]:
    return frozenset(words.split())


_BLOCKS = _wordset("""address article aside blockquote body caption center dd details div dl dt
    figcaption figure footer h1 h2 h3 h4 h5 h6 header hgroup hr li main ol p pre section summary
    table text tr ul""")
_SILENT = _wordset("""annotation annotation-xml audio button canvas case defs desc head iframe map
    metadata nav noscript rp rt rtc script select style template textarea title video""")
# As `epub:type`, as `role` after its `doc-`, and as publishers' classes and ids.
_FURNITURE = _wordset("""annoref backlink endnote endnotes fnanchor fnref footnote footnote-ref
    footnote-backref footnoteref footnotes landmarks linenum loi lot note-ref noteref page-list
    pagelist pg-boilerplate pg-footer pg-header rearnote rearnotes toc""")
_PAGE_NUMBERS = _wordset("""page-number pagebreak pageno pagenum pagenumber x-ebookmaker-pageno""")
_LONGEST_PAGE_NUMBER = 16
_NOTE_MARK = re.compile(r"\[\w{1,4}\]|\(?\d{1,3}(?:[-–,] ?\d{1,3})*\)?|[*†‡§↩\ufe0e]{1,3}")
_BRACKETED_PAGE = re.compile(r"\[(?:Pg|p\.) ?\w{1,6}\]")
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_RAISED = str.maketrans("0123456789-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻")
_LINE_BREAK = "\0"
_CONTENTS = re.compile(r"(?i)(?:table of )?contents\.?")


def name_of(element: Any) -> str:
    """Return an element's name without its namespace, or nothing for a comment."""
    return re.split("[}:]", element.tag)[-1].lower() if isinstance(element.tag, str) else ""


def roles_of(element: Any) -> set[str]:
    """Return the words of an element's `epub:type` and `role`, without their prefixes."""
    keys = "{http://www.idpf.org/2007/ops}type", "epub:type", "role"
    words = " ".join(element.get(key, "") for key in keys).lower().split()
    return {word.rpartition(":")[2].removeprefix("doc-") for word in words}


def text_of(element: Any) -> str:
    """Return an element's text on one line, without its notes' marks."""
    return " ".join(" ".join(block.text for block in blocks_of(element, {}, whole=True)).split())


def _is_silent(element: Any, name: str, before: str) -> bool:
    """Tell whether an element is no part of the story. `before` is the text that leads to it."""
    marks = roles_of(element) | {*element.get("class", "").lower().split(), element.get("id", "")}
    if name in _SILENT or "hidden" in element.attrib or _HIDDEN.search(element.get("style", "")):
        return True
    # A class may be on a heading that only links back to the contents.
    if marks & _FURNITURE and not (name[:1] == "h" and name[1:].isdigit()) and name != "body":
        return True
    if not (marks & _PAGE_NUMBERS or name in ("a", "sup")):
        return False
    text = "".join(element.itertext()).strip()
    if marks & _PAGE_NUMBERS:
        return len(text) <= _LONGEST_PAGE_NUMBER
    if not _NOTE_MARK.fullmatch(text):
        return False
    linked = any("#" in each.get("href", "") for each in element.iter() if name_of(each) == "a")
    if name == "a":
        raised = any(name_of(child) == "sup" for child in element)
        return linked and bool(before[-1:].strip() or text[0] == "[" or raised)
    # What is raised after a number, a variable or a unit is a power.
    return linked or not (
        text.isdigit() and re.search(r"(?:\b\d{1,3}|\b[^\W\d]{1,2}|\))$", before[-9:])
    )


def _walk(root: Any, whole: bool) -> Iterator[tuple[str, Any]]:
    """Yield `start`, `end` and `text` in order. A silent element gives only an `anchor`."""
    stack: list[tuple[str, Any, bool]] = [("start", root, False)]
    before = ""
    while stack:
        event, item, silent = stack.pop()
        if event != "start":
            if not silent and item is not None:
                before = (before + item)[-9:] if event == "text" else before
                yield event, item
            continue
        if not (name := name_of(item)):
            continue
        silent = silent or (not (whole and item is root) and _is_silent(item, name, before))
        before = "" if name in _BLOCKS and not silent else before
        yield "anchor" if silent else "start", item
        stack.append(("end", item, silent))
        if name == "math" and item.get("alttext"):
            stack.append(("text", f" {item.get('alttext')} ", silent))
            continue
        for child in reversed(item):
            stack += [("text", child.tail, silent), ("start", child, silent)]
        raised = name == "sup" and (item.text or "").lstrip("-−").isdigit()
        stack.append(("text", item.text.translate(_RAISED) if raised else item.text, silent))


def blocks_of(root: Any, titles: Mapping[str, str], whole: bool = False) -> list[Block]:
    """List a document's blocks. `titles` maps the ids at which chapters start to their titles.

    With `whole`, the root is read even if it is of a kind that is not.
    """
    blocks: list[Block] = []
    pieces: list[str] = []
    level = preformatted = 0

    def flush() -> None:
        lines = (" ".join(line.split()) for line in "".join(pieces).split(_LINE_BREAK))
        if text := _BRACKETED_PAGE.sub("", "\n".join(filter(None, lines))).strip(", "):
            blocks.append(Block(text, level))
        pieces.clear()

    for event, item in _walk(root, whole):
        if event == "text":
            pieces.append(item.replace("\n", _LINE_BREAK) if preformatted else item)
            continue
        name = name_of(item)
        anchor = next((item.get(k) for k in ("id", "name") if item.get(k) in titles), None)
        if anchor and event != "end":
            # An anchor inside a heading opens the chapter before all of that heading.
            if name in _BLOCKS or not level:
                flush()
            blocks.append(Block("", opens=titles[anchor]))
        if event == "anchor":
            continue
        if name in _BLOCKS:
            flush()
            is_heading = re.fullmatch("h[1-6]", name)
            level = int(name[1]) * (event == "start") if is_heading else level
            preformatted += (name == "pre") * (1 if event == "start" else -1)
        elif event == "end" and name in ("br", "td", "th", "tspan"):
            pieces.append({"br": _LINE_BREAK, "tspan": " "}.get(name, ", "))
    flush()
    return blocks


def without_contents(blocks: list[Block]) -> list[Block]:
    """Leave out a section headed "Contents" that only lists the headings after it."""
    for index, block in enumerate(blocks):
        if block.level and _CONTENTS.fullmatch(block.text):
            ends = (i for i in range(index + 1, len(blocks)) if blocks[i].level or blocks[i].opens)
            end = next(ends, len(blocks))
            lines = (line for other in blocks[index:end] for line in other.text.split("\n"))
            if end < len(blocks) and all(len(line) < 120 for line in lines):
                return [*blocks[:index], *blocks[end:]]
    return blocks
