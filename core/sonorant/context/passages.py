"""Text that arrives in pieces, cut into passages that a front end can read one at a time.

Where the cuts fall depends on the text alone, and never on how it was split into pieces.
"""

import re
from collections.abc import Callable, Iterable, Iterator

LONGEST_PASSAGE = 25_000

FLUSH = "\x1c\n"
"""A blank line that ends a passage and no paragraph, for when a writer has only paused."""

_STEP, _REACH = 512, 64
_CUT = re.compile(
    r"""\n[^\S\n]{0,40}\n"""
    r"""|(?:[.?!।؟]["'”’»)]{0,3}(?:[^\S\n]{0,9}\n[^\S\n]{0,9}|[^\S\n]{1,9})|[。？！]”?)"""
    r"""(?=["'“‘«(¿¡]{0,2}([^\W\d_]))"""
)


def ends_paragraph(passage: str) -> bool:
    """Tell whether a passage ends with a blank line."""
    tail = passage[len(passage.rstrip()) :].replace(FLUSH, "")
    return tail.count("\n") > 1


def last_word(text: str) -> tuple[str, str]:
    """Return the word and the mark at the end of a sentence, without the quotes around them."""
    word = text[-_REACH:].split()[-1].rstrip("\"'”’»)").lstrip("\"'“‘«(")
    return word[:-1], word[-1:]


def ends_sentence(text: str, following: str) -> bool:
    """Tell whether a sentence has ended: not before a small letter, or after a short form."""
    if not following:
        return True
    word, mark = last_word(text)
    short = "." in word or len(word) < 3 or (len(word) < 5 and word[0].isupper())
    return not following.islower() and not (mark == "." and short)


def _first_cut(text: str, start: int, whole: Callable[[str, str], bool]) -> int:
    for match in _CUT.finditer(text, start, LONGEST_PASSAGE):
        if whole(text[: match.end()], match[1] or ""):
            return match.end()
    if len(text) < LONGEST_PASSAGE:
        return 0
    return text.rfind(" ", LONGEST_PASSAGE // 2, LONGEST_PASSAGE) + 1 or LONGEST_PASSAGE


def cut_passages(
    pieces: Iterable[str], whole: Callable[[str, str], bool] = ends_sentence
) -> Iterator[str]:
    """Yield passages that join to make the text. The last is what remains, and may be empty.

    A cut follows a blank line or a sentence's mark, if `whole(passage, next letter)` allows it.
    At a blank line the next letter is empty.
    """
    pending = ""
    for piece in pieces:
        for first in range(0, len(piece), _STEP):
            start = max(len(pending) - _REACH, 0)
            pending += piece[first : first + _STEP]
            while end := _first_cut(pending, start, whole):
                yield pending[:end]
                pending, start = pending[end:], 0
    yield pending
