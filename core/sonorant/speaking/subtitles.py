"""Makes subtitles from timings. A cue shows the text as written: "$5", and not "five dollars"."""

import bisect
import html
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from sonorant.base.files import StrPath
from sonorant.text import (
    unshield,
    without_colours,
    without_entities,
    without_furniture,
    without_markup,
)

Cue = tuple[float, float, str]
"""The start and the end in seconds, and the text."""

# Two lines of 42 characters is the broadcasters' usual limit.
_LINE, _LONGEST = 42, 84
_WIDE = "\u3040-\u30ff\u3400-\u9fff"
_TOKEN = re.compile(rf"(?:[{_WIDE}]|[^\s{_WIDE}])[^\s{_WIDE}]*\s*")
_NONCHARACTER = re.compile("[\ufdd0-\ufdef]")
_SENTENCE_GAP, _PHRASE_GAP = 0.36, 0.03


def _parts(word: str) -> list[str]:
    """Cut a word into runs of letters or digits, in lower case and with no accents."""
    bare = re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFD", word.casefold()))
    return re.findall(r"[^\W_]+", bare)


def _tokens(passage: str) -> list[str]:
    """Cut a passage into its written words, each with the space after it."""
    text = without_entities(without_colours(without_furniture(passage)))
    text = without_markup("\n".join(" ".join(line.split()) for line in text.split("\n")))
    text = unshield(re.sub(r"(?m)^(?:#{1,6}|[-*>]) ", "", text))
    printable = "".join(c for c in text if c.isspace() or unicodedata.category(c) != "Cc")
    return [t for t in _TOKEN.findall(" ".join(printable.split())) if not _NONCHARACTER.search(t)]


def _groups(tokens: Sequence[str], words: Sequence[Any]) -> list[Cue]:
    """Pair written tokens with timed words, in the smallest groups whose edges are sure.

    An edge is sure where a token and a word start together, in a stretch that reads as it is
    written or at either end of one.
    """
    sides = tokens, [word.text for word in words]
    written, spoken = ([(p, i) for i, x in enumerate(side) for p in _parts(x)] for side in sides)
    matcher = SequenceMatcher(None, [p for p, _ in written], [p for p, _ in spoken], autojunk=False)
    edges = [(0, 0)]
    for a, b, size in matcher.get_matching_blocks():
        for i, j in zip(range(a, a + size + 1), range(b, b + size + 1), strict=True):
            if 0 < i < len(written) and 0 < j < len(spoken):
                token, word = written[i][1], spoken[j][1]
                starts = token > written[i - 1][1] and word > spoken[j - 1][1]
                if starts and token > edges[-1][0] and word > edges[-1][1]:
                    edges.append((token, word))
    pairs = itertools.pairwise([*edges, (len(tokens), len(words))])
    return [(words[j].start, words[n - 1].end, "".join(tokens[i:m])) for (i, j), (m, n) in pairs]


def _joined(groups: Sequence[Cue]) -> Iterator[Cue]:
    """Join groups into cues: cut at a long pause, or at the best place in what is too long."""
    text = "".join(group[2] for group in groups).strip()
    gaps = [after[0] - before[1] for before, after in itertools.pairwise(groups)]
    if not gaps or (len(text) <= _LONGEST and max(gaps) < _SENTENCE_GAP):
        yield groups[0][0], groups[-1][1], text
        return
    ends = list(itertools.accumulate(len(group[2]) for group in groups))

    def merit(index: int) -> tuple[bool, bool, float]:
        offset = abs(ends[index] / ends[-1] - 0.5)
        return gaps[index] >= _SENTENCE_GAP, gaps[index] >= _PHRASE_GAP and offset < 0.4, -offset

    cut = max(range(len(gaps)), key=merit) + 1
    yield from _joined(groups[:cut])
    yield from _joined(groups[cut:])


def cues(timings: Any) -> Iterator[Cue]:
    """Yield the cues of `Timings`. Each starts and ends with the words that it shows."""
    starts = [word.start for word in timings.words]
    firsts = [0, *(bisect.bisect_left(starts, passage.start) for passage in timings.passages)]
    texts = ["", *(passage.text for passage in timings.passages)]
    for text, first, last in zip(texts, firsts, [*firsts[1:], len(starts)], strict=True):
        if not (words := timings.words[first:last]):
            continue
        # Words that were spelt, or that came from labels or a score, have no written form.
        tokens = [] if "\ufdd0" in text else _tokens(text)
        spoken = [(word.start, word.end, f"{word.text} ") for word in words]
        yield from _joined(_groups(tokens, words) if tokens else spoken)


def subtitle_format(path: StrPath) -> str | None:
    """Return `srt` or `vtt` if a file's suffix asks for it."""
    suffix = Path(path).suffix.lower()
    return {".srt": "srt", ".vtt": "vtt", ".webvtt": "vtt"}.get(suffix)


def _clock(seconds: float, point: str) -> str:
    whole, thousandths = divmod(round(seconds * 1000), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{thousandths:03}"


def _wrapped(text: str) -> str:
    spaces = [match.start() for match in re.finditer(" ", text)]
    if len(text) <= _LINE or not spaces:
        return text
    middle = min(spaces, key=lambda place: abs(place - len(text) / 2))
    return f"{text[:middle]}\n{text[middle + 1 :]}"


def subtitle_text(cues: Iterable[Cue], format: str) -> Iterator[str]:
    """Yield the text of an `srt` or `vtt` file in pieces. No cue's text is taken for markup."""
    if format == "vtt":
        yield "WEBVTT\n\n"
    for number, (start, end, text) in enumerate(cues, 1):
        times = " --> ".join(_clock(t, "." if format == "vtt" else ",") for t in (start, end))
        if format == "vtt":
            yield f"{times}\n{html.escape(_wrapped(text), quote=False)}\n\n"
        else:
            # SRT has no escapes, so a joiner of no width parts what would make a tag or an arrow.
            plain = re.sub(r"<(?=[/\w])|\{(?=\\)|--(?=>)", "\\g<0>\u2060", _wrapped(text))
            yield f"{number}\n{times}\n{plain}\n\n"
