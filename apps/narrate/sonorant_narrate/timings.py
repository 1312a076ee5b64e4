"""Writes a book's subtitles, or its times as JSON, a piece at a time."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from sonorant.speaking import subtitle_text
from sonorant_narrate.pieces import Narrator, Piece

Span = tuple[float, float, str]


def _spans(narrator: Narrator, pieces: Sequence[Piece], tier: str) -> Iterator[Span]:
    """Yield the words or the cues of pieces that follow one another."""
    codec, samples = narrator.codec, 0
    for spoken in map(narrator.spoken, pieces):
        start = samples / codec.rate
        yield from ((start + a, start + b, text) for a, b, text in getattr(spoken, tier))
        samples += len(spoken.sizes) * codec.frame


def _json(tiers: dict[str, Iterable[Span]]) -> Iterator[str]:
    for place, (name, spans) in enumerate(tiers.items()):
        yield f'{"]," if place else "{"}\n"{name}": ['
        for index, (start, end, text) in enumerate(spans):
            span = {"start": round(start, 3), "end": round(end, 3), "text": text}
            yield f"{',' * bool(index)}\n {json.dumps(span)}"
    yield "]}\n"


def write_timings(
    path: Path,
    format: str | None,
    narrator: Narrator,
    pieces: Sequence[Piece],
    chapters: Sequence[Span],
) -> None:
    """Write `srt` or `vtt`, or with no format JSON of the words, the cues and the chapters."""
    words, cues = (_spans(narrator, pieces, tier) for tier in ("words", "cues"))
    tiers = {"words": words, "cues": cues, "chapters": iter(chapters)}
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(subtitle_text(cues, format) if format else _json(dict(tiers)))
