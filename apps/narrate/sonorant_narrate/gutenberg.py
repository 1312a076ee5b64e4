"""Finds the book itself between Project Gutenberg's header and its licence."""

import re
from collections.abc import Sequence

from sonorant_narrate.book import Block

_START = re.compile(
    r"(?is)\*{3}\s*START OF (?:TH(?:E|IS) )?PROJECT GUTENBERG.*?\*{3}"
    r"|\*END\*THE SMALL PRINT!.*?\*END\*"
)
_END = re.compile(
    r"(?im)\*{3}\s*(?:END OF (?:TH(?:E|IS) )?PROJECT GUTENBERG|START: FULL LICENSE)"
    r"|^\s*(?:End of (?:th(?:e|is) )?Project Gutenberg|THE FULL PROJECT GUTENBERG LICENSE)"
)
_CREDIT = re.compile(
    r"(?is)\s*(?:(?:this )?e-?(?:text|book) (?:was )?(?:prepared|produced)"
    r"|produced|transcribed|scanned) (?:by|from)\b"
)
_FIELD = re.compile(r"(?m)^\s*(Title|Author|Editor|Language):\s*(.+(?:\n {3,}\S.*)*)")
_LONGEST_HEADER = 200


def header_fields(blocks: Sequence[Block]) -> dict[str, str]:
    """Return the `title`, `author` and `language` that a header gives. The last is a name."""
    texts = [block.text for block in blocks[:_LONGEST_HEADER]]
    end = next((index + 1 for index, text in enumerate(texts) if _START.search(text)), 0)
    header = _START.split("\n\n".join(texts[:end]))[0]
    fields = {key.lower(): value for key, value in _FIELD.findall(header)[::-1]}
    if editor := fields.pop("editor", None):
        fields.setdefault("author", editor)
    return fields


def without_boilerplate(blocks: Sequence[Block]) -> list[Block]:
    """Leave out the header, the credit that follows it, and all from the book's end on."""
    kept = list(blocks)
    for index, block in enumerate(kept[:_LONGEST_HEADER]):
        if start := _START.search(block.text):
            kept = [block._replace(text=block.text[start.end() :], opens=None), *kept[index + 1 :]]
            first = next((i for i, other in enumerate(kept) if other.text.strip()), 0)
            if _CREDIT.match(kept[first].text):
                kept[first] = kept[first]._replace(text="")
            break
    for index, block in enumerate(kept):
        if end := _END.search(block.text):
            return [*kept[:index], block._replace(text=block.text[: end.start()])]
    return kept
