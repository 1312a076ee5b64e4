"""What front ends share in cutting a text's lines into blocks."""

from typing import NamedTuple

SHORT_LINE = 45
"""A line of at most so many characters may have been ended on purpose, and not by a wrap."""


class Block(NamedTuple):
    """Lines that are read together, if any, and whether a paragraph or a heading ends with them."""

    text: str
    ends_paragraph: bool


def single_spaced(text: str) -> str:
    """Collapse each run of spaces, and remove those at either end of a line."""
    return "\n".join(" ".join(line.split()) for line in text.split("\n"))
