"""The account of what was kept, and of what was left out of the audio and of the text."""

import collections
import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sonorant_split.book import Book
from sonorant_split.cutting import Stretch
from sonorant_split.features import FRAME_RATE

NOT_HEARD = "not heard in the audio"

_QUOTED_WORDS = 40


def _excerpt(book: Book, first: int, stop: int) -> str:
    if stop - first <= 2 * _QUOTED_WORDS:
        return book.quote(first, stop) if first < stop else ""
    return f"{book.quote(first, first + _QUOTED_WORDS)} … {book.quote(stop - _QUOTED_WORDS, stop)}"


def _place(path: Path, first: Stretch, last: Stretch) -> dict[str, Any]:
    return {"audio": str(path), "start": first.start / FRAME_RATE, "end": last.stop / FRAME_RATE}


def _audio_left_out(book: Book, path: Path, stretches: Sequence[Stretch]) -> list[dict[str, Any]]:
    entries = []
    for reason, group in itertools.groupby(stretches, lambda stretch: stretch.reason):
        if reason:
            run = list(group)
            text = " … ".join(_excerpt(book, s.words.start, s.words.stop) for s in run if s.words)
            entries.append({**_place(path, run[0], run[-1]), "reason": reason, "text": text})
    return entries


def _text_left_out(book: Book, stretches: Sequence[Stretch]) -> list[dict[str, Any]]:
    reasons = [NOT_HEARD, *sorted({stretch.reason for stretch in stretches}, reverse=True)]
    fates = np.zeros(len(book), np.int8)
    # A word that was read twice is kept if either reading is.
    for stretch in sorted(stretches, key=lambda stretch: not stretch.reason):
        fates[stretch.words.start : stretch.words.stop] = reasons.index(stretch.reason)
    edges = [*np.flatnonzero(np.diff(fates, prepend=-1)).tolist(), len(book)]
    return [
        {"words": stop - first, "reason": reason, "text": _excerpt(book, first, stop)}
        for first, stop in itertools.pairwise(edges)
        if (reason := reasons[fates[first]])
    ]


def make_report(
    book: Book, cuts: Mapping[Path, Sequence[Stretch]], names: Mapping[Path, Sequence[str]]
) -> dict[str, Any]:
    """Build the JSON report. `names` are each recording's pieces'. Speech does not count pauses."""
    every = [stretch for stretches in cuts.values() for stretch in stretches]
    speech: collections.Counter[str] = collections.Counter()
    for stretch in every:
        speech[stretch.reason] += stretch.speech
    text_left_out = _text_left_out(book, every)
    return {
        "minutes": round(sum(s.stop - s.start for s in every if not s.reason) / FRAME_RATE / 60, 2),
        "speech_seconds_kept": speech.pop("", 0) / FRAME_RATE,
        "speech_seconds_left_out": {why: n / FRAME_RATE for why, n in speech.most_common()},
        "words": len(book),
        "words_kept": len(book) - sum(entry["words"] for entry in text_left_out),
        "unused_recordings": [str(path) for path in cuts if not names[path]],
        "audio_left_out": [e for path in cuts for e in _audio_left_out(book, path, cuts[path])],
        "text_left_out": text_left_out,
        "pieces": [
            {"id": name, **_place(path, s, s), "text": book.quote(s.words.start, s.words.stop)}
            for path in cuts
            for name, s in zip(names[path], (s for s in cuts[path] if not s.reason), strict=True)
        ],
    }


def kept_share(report: Mapping[str, Any]) -> float:
    """Return the share of all the speech and other sound that was kept."""
    kept = report["speech_seconds_kept"]
    return kept / (kept + sum(report["speech_seconds_left_out"].values()))


def summary(report: Mapping[str, Any]) -> list[str]:
    """Return the lines that the command prints."""
    words: collections.Counter[str] = collections.Counter()
    for entry in report["text_left_out"]:
        words[entry["reason"]] += entry["words"]
    audio = report["speech_seconds_left_out"]
    return [
        f"pieces: {len(report['pieces'])}, with {report['minutes']:.1f} minutes",
        f"kept: {kept_share(report):.0%} of the speech, and {report['words_kept']} of the text's "
        f"{report['words']} words",
        *["audio left out:"] * bool(audio),
        *(f"  {seconds:.1f} s: {reason}" for reason, seconds in audio.items()),
        *["text left out:"] * bool(words),
        *(f"  {n} word{'s' * (n != 1)}: {reason}" for reason, n in words.most_common()),
    ]
