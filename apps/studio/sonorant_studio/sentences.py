"""The sentences of a text that can be read aloud: from a book, or from a list of one to a line."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence

from sonorant.api import Frontend
from sonorant_split.subtitles import spoken_text

LONGEST_LINE = 250
"""Characters. A take of such a line fits the limit on its length."""

_SHORTEST, _LONGEST = 20, 140
# A character of these scripts is a syllable or a word.
_DENSE = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")
_UNSPACED = re.compile("[\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]")
_ENDS = ".?!…。？！।॥؟۔።։"
_CLOSERS = "\"'”’»«“)」』"
_AT_END = re.compile(f"[{_ENDS}][{_CLOSERS} ]*$")
_WITHIN = re.compile(f"[{_ENDS}][{_CLOSERS}]* |[。？！].")
_OTHER_ENDS = re.compile(r"""(?<=[۔።։॥]) |(?<=[?!]["'”’]) (?=["'“‘]?[A-Z])""")
# Thai and Lao mark a clause with a space.
_CLAUSE = re.compile(r"(?<=[,;:،؛\u0e00-\u0eff])\s+|(?<=[，；：、])")
_GUTENBERG = re.compile(r"(?m)^\*{3} ?(START|END) OF TH.*GUTENBERG.*$")
_NOT_PROSE = re.compile(r"[\[\]{}<>|\\/=#@*^~]")
_DOUBLE_QUOTES = re.compile('["“”„«»「」『』]')
_SINGLE_QUOTES = re.compile(r"(?<!\w)['‘’](?=\w)|(?<=[^\w\s])['‘’](?!\w)")
# A Festvox entry, a name before a separator, and a number or a bullet.
_LABELLED = (
    re.compile(r'\(\s*\S+\s+"(.*)"\s*\)'),
    re.compile(r"[\w./\\-]+ *[|\t]\s*([^|\t]+).*"),
    re.compile(r"(?:\d+[.):]|[-*•]|[A-Za-z_-]*\d{3,}\w*)\s+(.+)"),
)


def tidy(text: str) -> str:
    """Give a text single spaces, and remove its control codes and soft hyphens."""
    kept = (c for c in text if c.isspace() or (unicodedata.category(c) != "Cc" and c != "\xad"))
    return " ".join(unicodedata.normalize("NFC", "".join(kept)).split())


def _length(text: str) -> int:
    return len(text) + 2 * len(_DENSE.findall(text))


def _is_list(lines: Sequence[str]) -> bool:
    """Tell whether each line is a prompt, and not a paragraph or a part of one."""
    if sum(_length(line) > LONGEST_LINE for line in lines) > len(lines) / 20:
        return False
    unfinished = [line for line in lines if not _AT_END.search(line)]
    # In wrapped prose most lines end within a sentence, and sentences end within lines.
    within = sum(bool(_WITHIN.search(line)) for line in unfinished)
    return len(unfinished) <= len(lines) / 4 or within < len(unfinished) / 8


def _unlabelled(lines: Sequence[str]) -> list[str]:
    """Strip the names or numbers that most of the lines start with."""
    for pattern in _LABELLED:
        found = [pattern.fullmatch(line) for line in lines]
        if sum(map(bool, found)) > len(lines) / 2:
            return [match[1].replace('\\"', '"') for match in found if match]
    return list(lines)


def _paragraphs(text: str) -> Iterator[str]:
    """Yield paragraphs. One ends at a blank or a short line, unless a small letter comes next."""
    lines = [line.strip() for line in text.splitlines()]
    widths = sorted(len(line) for line in lines if line)
    width, joined, ended = widths[len(widths) * 3 // 4], "", False
    # Some books have a blank line after every line.
    if sum(bool(a and b) for a, b in itertools.pairwise(lines)) < len(lines) / 20:
        lines = list(filter(None, lines))
    for line in lines:
        goes_on = line[:1].islower()
        if ended and line and not goes_on:
            yield joined
            joined = ""
        if joined[-1:] == "-" and joined[-2:-1].isalpha():
            joined = (joined[:-1] if goes_on else joined) + line
        elif line:
            joined += line if _UNSPACED.match(line) else f" {line}"
        ended = len(line) < width / 2 or width > _LONGEST
    yield joined


def _clauses(sentence: str) -> Iterator[str]:
    """Cut a sentence that is too long for one breath at its punctuation."""
    joined = ""
    for clause in filter(None, _CLAUSE.split(sentence)):
        if joined and _length(joined + clause) >= _LONGEST:
            yield joined
            joined = ""
        joined += clause if not joined or _UNSPACED.match(clause) else f" {clause}"
    yield joined


def _of_prose(text: str, frontend: Frontend) -> Iterator[str]:
    for paragraph in filter(str.strip, _paragraphs(text)):
        plain = tidy(paragraph.replace("_", "").replace("--", "—"))
        for passage in frontend.passages([plain]):
            for sentence in _OTHER_ENDS.split(passage):
                # A quotation mark's partner is often in another sentence.
                bare = tidy(_SINGLE_QUOTES.sub("", _DOUBLE_QUOTES.sub("", sentence)))
                if not (bare.isupper() and not _AT_END.search(bare)):
                    yield from (c for c in _clauses(bare) if not _NOT_PROSE.search(c))


def sentences(text: str, frontend: Frontend) -> list[str]:
    """List a text's prompts, each once: a list's lines as written, or prose's easy sentences."""
    if len(parts := _GUTENBERG.split(text)) > 2 and parts[1] == "START":
        text = parts[2]
    text = spoken_text(text)
    if not (lines := [line.strip() for line in text.splitlines() if line.strip()]):
        return []
    if _is_list(unlabelled := _unlabelled(lines)):
        found = [
            piece
            for line in map(tidy, unlabelled)
            for piece in ([line] if _length(line) <= LONGEST_LINE else _of_prose(line, frontend))
            if piece and _length(piece) <= LONGEST_LINE
        ]
    else:
        found = [s for s in _of_prose(text, frontend) if _SHORTEST <= _length(s) <= _LONGEST]
    return list(dict.fromkeys(found))
