"""The spoken words of SRT and WebVTT subtitles. Their times are not used, so they may be wrong."""

import collections
import html
import re

_TIME = r"-?\d+(?::\d+){1,3}(?:[.,]\d+)?"
_TIMING = re.compile(rf"^[^\S\n]*{_TIME}[^\S\n]*--?>[^\S\n]*{_TIME}.*$", re.MULTILINE)
_TAG = re.compile(r"<rt>[^<>]*</rt>|</?[\w:.]+(?:\s[^<>]*)?/?>|\{\\[^{}]*\}")
_NOT_SPOKEN = re.compile(r"\[[^\[\]]*\]|[♪♫]")
_ASIDE = re.compile(r"^\([^()]*\)|\([^()a-z]*[A-Z]{2}[^()a-z]*\)")
_TURN = re.compile(r"^(?:>>+|[-–—](?!\d))\s*")
_LABEL = re.compile(r"([^\W\d_][\w.'’-]*(?: [\w.'’#-]+){0,2}) ?:(?:\s+|$)")
_LEAST_LABEL_USES = 3


def is_subtitles(text: str) -> bool:
    return text.lstrip().startswith("WEBVTT") or bool(_TIMING.search(text, 0, 2000))


def _cues(text: str) -> list[list[str]]:
    """The lines of each cue, without tags, notes on sounds, or the marks of a new speaker."""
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


def _unrolled(cues: list[list[str]]) -> list[str]:
    """Each line once, where a cue repeats the end of the last one or adds words to its line."""
    lines: list[str] = []
    for cue in filter(None, cues):
        for shared in range(min(len(cue), len(lines)), 0, -1):
            *whole, last = lines[-shared:]
            if cue[: shared - 1] == whole and f"{cue[shared - 1]} ".startswith(f"{last} "):
                del lines[-shared:]
                break
        lines += cue
    return lines


def spoken_text(text: str) -> str:
    """A line for each line of the subtitles. A name before a colon is taken for a speaker's if it
    is in capitals among small letters, or starts several lines."""
    lines = _unrolled(_cues(text))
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
