"""Text as phrases of written words, by punctuation alone, in any script."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

GOES_ON, STOP, QUESTION, EXCLAMATION = ENDINGS = ("on", "stop", "question", "exclamation")

MAX_WORDS = 30
MAX_LETTERS = 70
"""A longer word is cut, since eSpeak NG keeps one in 160 bytes."""

NAMED = "\ufdd0"
"""What stands between two of these is one word, to be said by its name. It is a noncharacter."""

PART = "\ufde4"
"""Parts a long number's word, which eSpeak NG stresses better as several."""
ACUTE = "\u0301"

HAN = "\u3400-\u9fff\uf900-\ufaff"
_WIDE = "。，、；：？！…—–「」『』（）《》"
# A Chinese character is a word, since nothing marks longer ones.
_PIECE = re.compile(
    rf"{NAMED}[^{NAMED}]{{1,9}}{NAMED}|\n\s*\n|[{HAN}{_WIDE}]|[^\s{HAN}{_WIDE}{NAMED}]+"
)
_MARKS = {
    QUESTION: "?？؟፧",
    EXCLAMATION: "!！",
    STOP: ".。।॥۔።։\n",
    GOES_ON: ",;:，、；：،؛፣…—–-()·",
}
_SENTENCE_ENDS = frozenset(_MARKS[QUESTION] + _MARKS[EXCLAMATION] + _MARKS[STOP])
_SPOKEN = "%&#@§‰"
# What belongs to a number before its first digit, as in -3, .5 and -,5. An ellipsis does not.
_NUMBER_START = re.compile(r"-?(?:(?<![.,])[.,])?\Z")
# The joiners change how Persian and the Indic scripts are read, and only the look of Latin.
_UNSEEN = re.compile("(?<![\u0600-\u0dff])[\u200c\u200d]")
# As in the Dutch 't and 's-Gravenhage.
_CLITIC = re.compile(r"(?<!\w)['’‘](?=[^\W\d_](?![\w'’]))")
_CLOSING = frozenset("\"'”“’‘»«)")
_GREEK_WORD = re.compile("[\u0386-\u03ce\u1f00-\u1ffc]{2}")
_SHORT_FORM = re.compile(r"[A-Z][b-df-hj-np-tv-xz]{1,2}|[^\W\d]\.[^\W\d]|\d{1,2}")


class Phrase(NamedTuple):
    """The words up to a mark of punctuation. `text` is those words as they were spaced.

    One that is `tagged` ends a quotation, and its sentence goes on to tell who spoke.
    """

    words: tuple[str, ...]
    text: str
    ending: str
    tagged: bool = False


def _silent(character: str) -> bool:
    return character == "\n" or (
        unicodedata.category(character)[0] in "PZ" and character not in _SPOKEN
    )


def _pieces(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield each word, which may be empty, the space before it and the punctuation after it."""
    end = 0
    for match in _PIECE.finditer(text):
        if match[0].startswith(NAMED):
            yield match[0], " ", ""
            continue
        kept = f"\n\u200c\u200d{PART}"
        piece = "".join(c for c in match[0] if c in kept or unicodedata.category(c)[0] != "C")
        piece = _UNSEEN.sub("", piece)
        spoken = [i for i, character in enumerate(piece) if not _silent(character)]
        first, last = (spoken[0], spoken[-1] + 1) if spoken else (0, 0)
        if piece[first : first + 1].isdigit() and (start := _NUMBER_START.search(piece, 0, first)):
            first = start.start()
        elif first and _CLITIC.match(piece, first - 1):
            piece, first = f"{piece[: first - 1]}'{piece[first:]}", first - 1
        word, marks = piece[first:last], piece[last:].replace("...", "…")
        following = text[match.end() : match.end() + 2]
        if marks == "." and following[:1] == " ":
            marks *= not (following[1:].islower() or _SHORT_FORM.fullmatch(word))
        space, end = " " * (match.start() > end), match.end()
        most = MAX_LETTERS if max(word, default="") < "\u0800" or PART in word else MAX_LETTERS // 2
        while len(word) > most:
            yield word[:most], space, ""
            word, space = word[most:], " "
        yield word, space, marks


def _with_greek_questions(pieces: Iterator[tuple[str, str, str]]) -> Iterator[tuple[str, str, str]]:
    """Turn `;` into `?` in a sentence in which at least half of the words are Greek."""
    greek = other = 0
    for word, space, marks in pieces:
        if _GREEK_WORD.search(word):
            greek += 1
        elif sum(map(str.isalpha, word)) > 1:
            other += 1
        if greek >= max(other, 1):
            marks = marks.replace(";", "?")
        yield word, space, marks
        if set(marks) & _SENTENCE_ENDS:
            greek = other = 0


def phrases(text: str) -> Iterator[Phrase]:
    """Cut a text into phrases of at most `MAX_WORDS`, lazily. The last ends a sentence."""
    words: list[str] = []
    spaced = marks = ""
    # Normalising would turn the Greek question mark into a semicolon.
    text = unicodedata.normalize("NFC", text.replace("\u037e", "?"))
    for word, space, after in _with_greek_questions(_pieces(text)):
        ending = next((name for name, signs in _MARKS.items() if set(signs) & set(marks)), None)
        if word and words and (ending or len(words) == MAX_WORDS):
            quoted = ending in (QUESTION, EXCLAMATION) and set(marks) & {*_CLOSING, *"—–"}
            yield Phrase(tuple(words), spaced, ending or GOES_ON, bool(quoted) and word.islower())
            words, spaced = [], ""
        if word:
            words.append(word)
            spaced, marks = spaced + space + word, ""
        marks = "".join({*marks, *after})
    if words:
        ending = next((n for n in (QUESTION, EXCLAMATION) if set(_MARKS[n]) & set(marks)), STOP)
        yield Phrase(tuple(words), spaced, ending)
