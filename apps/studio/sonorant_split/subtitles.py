"""Finds the spoken words of SRT and WebVTT subtitles. Their times are not used, and may be wrong.

pysubs2 1.8 gives wrong words for these. It takes WebVTT's notes and the names of cues for speech,
drops a line that times two of its words as YouTube's do, and drops a last line such as "1984".
"""

import collections
import html
import re

_TIME = r"-?\d+(?::\d+){1,3}(?:[.,]\d+)?"
_TIMING = re.compile(rf"^[^\S\n]*{_TIME}[^\S\n]*--?>[^\S\n]*{_TIME}.*$", re.MULTILINE)
_TAG = re.compile(r"<rt\b[^<>]*>[^<>]*|</?\w[\w:-]*(?:[\s.][^<>]*)?/?>|\{\\[^{}]*\}")
_NOT_SPOKEN = re.compile(r"\[[^\[\]]*\]|[♪♫\u200e\u200f]")
_ASIDE = re.compile(r"^\([^()]*\)|\([^()a-z]*[A-Z]{2}[^()a-z]*\)")
_TURN = re.compile(r"^(?:>>+|[-–—](?!\d))\s*")
_LABEL = re.compile(r"([^\W\d_][\w.'’-]*(?: [\w.'’#-]+){0,2}) ?:(?:\s+|$)")
_LEAST_LABEL_USES = 3
_LEAST_ROLLS, _LEAST_ROLLING_SHARE = 2, 0.25
_SHORT_WORD = 6


def _cues(text: str) -> list[list[str]]:
    """Return each cue's lines, without tags, notes on sounds, or the marks of a new speaker."""
    cues, bodies = [], _TIMING.split(text)[1:]
    for index, body in enumerate(bodies, 1):
        # After an empty line come notes, styles and the name of the next cue.
        body, gap, _ = re.sub(r"\A\n\n(?=.*[^\W\d].*\n\n)", "\n", body).partition("\n\n")
        if not gap and index < len(bodies):
            body = re.sub(r"\n\d+\s*\Z", "", body)
        body = re.sub(r"\\N|<br ?/?>", "\n", body)
        body = _NOT_SPOKEN.sub(" ", html.unescape(_TAG.sub("", body)))
        lines = (_ASIDE.sub("", _TURN.sub("", line.strip())) for line in body.split("\n"))
        cues.append([" ".join(line.lstrip(": ").split()) for line in lines if line.strip(": ")])
    return cues


def _overlap(lines: list[str], cue: list[str]) -> int:
    """Count the last lines that a cue repeats. It may add words to the last of them."""
    for count in range(min(len(cue), len(lines)), 0, -1):
        *whole, last = lines[-count:]
        if cue[: count - 1] == whole and f"{cue[count - 1]} ".startswith(f"{last} "):
            return count
    return 0


def _unrolled(cues: list[list[str]]) -> list[str]:
    """Return the cues' lines, without the repeats if the captions roll.

    Rolling captions repeat themselves all the time. A rare repeat was spoken. Nor is it a sign of
    rolling that a cue adds nothing, or repeats one short word, as in "Go" and then "Go away.".
    """
    lines: list[str] = []
    rolls = 0
    for cue in cues:
        repeated = _overlap(lines, cue)
        before = " ".join(lines[len(lines) - repeated :])
        lines[len(lines) - repeated :] = cue
        rolls += (" " in before or len(before) > _SHORT_WORD) and before != " ".join(cue)
    rolling = rolls >= max(_LEAST_ROLLS, _LEAST_ROLLING_SHARE * len(cues))
    return lines if rolling else [line for cue in cues for line in cue]


def spoken_text(text: str) -> str:
    """Return the spoken lines of subtitles, or any other text as it is.

    A name before a colon is taken for a speaker's if it is in capitals among small letters, or
    starts several lines.
    """
    if not (text.lstrip().startswith("WEBVTT") or _TIMING.search(text, 0, 2000)):
        return text
    lines = _unrolled(list(filter(None, _cues(text))))
    labels = [match[1] for line in lines if (match := _LABEL.match(line))]
    cased = any(map(str.islower, "".join(lines)))
    speakers = {
        label
        for label, uses in collections.Counter(labels).items()
        if (label.isupper() and cased) or (uses >= _LEAST_LABEL_USES and label == label.title())
    }
    return "\n".join(
        line[match.end() :] if (match := _LABEL.match(line)) and match[1] in speakers else line
        for line in lines
    )
