"""What the lines of a text mean, in any language: paragraphs, headings, lists, or only a wrap."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from sonorant.text import (
    ROW,
    SHORT_LINE,
    Block,
    single_spaced,
    without_colours,
    without_entities,
    without_furniture,
    without_markup,
)
from sonorant_espeak.text.language import Language

_MARKER = re.compile(r"(?:(?P<heading>#{1,6})|[-*•◦▪‣]|>(?: ?>){0,9}|(?P<count>\d\d?)[.)]) (?=\S)")
_BROKEN_WORD = re.compile(r"(?<=[^\W\d_])([-‐\xad])\n(?=([^\W\d_]{1,30}))")
# Noncharacters are the rules' own marks. The first is `say_as`'s, and the next few shield signs.
_RESERVED = re.compile("[\ufde0-\ufdef]")


def _rejoined(text: str, language: Language) -> str:
    def whole(match: re.Match[str]) -> str:
        if match[2] in language.say.get("suspended", "").split():
            return "- "  # As in the German "Ein- und Ausgang".
        return "-" if match[1] != "\xad" and match[2].istitle() else ""

    return _BROKEN_WORD.sub(whole, text)


def _is_entry(lines: Sequence[str], index: int, language: Language) -> bool:
    """Tell whether a line was ended on purpose, as in a list, and not for want of room."""
    line, following = lines[index], lines[index + 1]
    open_end = unicodedata.category(line[-1])[0] in "LMN" or line[-1] in "%€$)"
    if not open_end or len(line) > SHORT_LINE or line.split()[-1].lower() in language.words:
        return False
    unpunctuated = not any(mark in other[-2:] for other in lines[index:][:4] for mark in ".?!。,")
    starts_anew = following[0].isupper() and line[0].isupper()
    common = following.split()[0].lower() in language.words
    return unpunctuated or (starts_anew and (common or len(line.split()) < 3 <= len(lines)))


def _joined(lines: Sequence[str], language: Language) -> str:
    gaps = [", " if _is_entry(lines, i, language) else " " for i in range(len(lines) - 1)]
    text = "".join(line + gap for line, gap in zip(lines, (*gaps, ""), strict=False))
    return re.sub(r"(?<=\d) ?\* ?(?=\d)", " × ", text).replace("*", " ")


def blocks(text: str, language: Language) -> Iterator[Block]:
    """Yield a text's paragraphs, headings and items, without their markup."""
    text = re.sub("[\r\v\x85\u2028]", "\n", without_furniture(_RESERVED.sub("", text)))
    # Normalising would turn the Greek question mark into a semicolon.
    text = unicodedata.normalize("NFC", text.replace("\u037e", "?").replace("\u2029", "\n\n"))
    text = without_markup(single_spaced(without_entities(without_colours(text))))
    lines = _rejoined(single_spaced(text), language).replace("\xad", "").strip("\n").split("\n")
    counted = sum(bool(re.match(r"\d\d?[.)] ", line)) for line in lines) > 1
    block: list[str] = []
    in_heading = False
    for line in lines:
        marker = _MARKER.match(line)
        if marker and marker["count"] and not counted:
            marker = None
        row = line.startswith("|") and line.endswith("|")
        heading = bool(marker and marker["heading"])
        if not line or line == ROW or marker or row or in_heading:
            yield Block(_joined(block, language), not line or heading or in_heading)
            block, in_heading = [], heading
        if marker:
            line = f"{marker['count']}, " * bool(marker["count"]) + line[marker.end() :]
        if line := line.strip("|:- ").replace("|", ",") if row else line.replace(ROW, ""):
            block.append(line)
    yield Block(_joined(block, language), in_heading)
