"""From any text to the blocks that the scanner reads."""

import re

from sonorant.text import (
    Block,
    single_spaced,
    unshield,
    without_colours,
    without_entities,
    without_furniture,
    without_markup,
)
from sonorant_english.text import layout
from sonorant_english.text.characters import fold

_FACTOR_ENDS = r"(?:(?<=[\d)%²³])|(?<=\b[A-Za-z]))"
_FACTOR_STARTS = r"(?=-?(?:[$£€]?\.?\d|\(|[A-Za-z]\b))"
# An asterisk that is neither markup nor one of these is left out.
ASTERISKS = (
    (rf"{_FACTOR_ENDS}(?:\*\*|\s\*\*\s){_FACTOR_STARTS}", "^"),
    (rf"(?:(?<=[\d)])\s?\*\s?(?=[\d(])|{_FACTOR_ENDS}\*{_FACTOR_STARTS})", " × "),
    (rf"(?<=[\w)%])\s\*\s{_FACTOR_STARTS}|{_FACTOR_ENDS}\s\*\s(?=\w)", " × "),
    (r"(?<=\w\s)\*(?=\s\w)|(?<![\w*])\*(?=\.\w|\d{2,3}\b)", " star "),
)
# Rules and rows of symbols are decoration: nobody reads "equals equals equals".
_DECORATION = re.compile(r"\*+|(?!>\+<)[#=~^+<>@%&$\\]{3,}")


def clean(text: str) -> tuple[list[Block], list[str]]:
    """Return the blocks of the text, single-spaced, and the distinct pieces left out of it."""
    left_out: dict[str, None] = {}

    def drop(match: re.Match[str]) -> str:
        left_out[match[0]] = None
        return " , " if len(match[0]) > 2 else " "

    def finish(block: str) -> str:
        block = unshield(block)
        for pattern, replacement in ASTERISKS if "*" in block else ():
            block = re.sub(pattern, replacement, block)
        return single_spaced(_DECORATION.sub(drop, block))

    text = fold(without_entities(without_colours(without_furniture(text))), left_out)
    text = single_spaced(text)
    if "$" in text or "\\" in text:
        from sonorant_english.text.latex import without_latex

        text = without_latex(text)
    blocks = layout.blocks(single_spaced(without_markup(text)))
    return [block._replace(text=finish(block.text)) for block in blocks], list(left_out)
