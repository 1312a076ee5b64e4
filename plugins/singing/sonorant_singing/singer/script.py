"""A song as the text that the front end `score` reads: one JSON object.

`notes` has a row for each, as `song.Note` orders them. `phones` may have the start, the end and the
name of each phone in a recording.
"""

import json
import math
from collections.abc import Sequence
from typing import NamedTuple

from sonorant.api import SonorantError
from sonorant_singing.song import Note, Song, check_song, one_line

_OPENING = '{"notes":'


class Script(NamedTuple):
    notes: Sequence[Note]
    phones: Sequence[tuple[float, float, str]] = ()

    def text(self) -> str:
        return json.dumps(self._asdict(), ensure_ascii=False, separators=(",", ":"))


def is_script(text: str) -> bool:
    return text.lstrip().startswith(_OPENING)


def parse_script(text: str) -> Script:
    kinds = float, float, float, str, bool, float, str
    try:
        table = json.loads(text)
        notes = [Note(*(k(x) for k, x in zip(kinds, row, strict=True))) for row in table["notes"]]
        phones = [(float(start), float(end), str(name)) for start, end, name in table["phones"]]
        spans = [(note.start, note.end) for note in notes] + [row[:2] for row in phones]
        if not all(math.isfinite(time) for span in spans for time in span):
            raise ValueError("a time is not finite")
        check_song(Song(notes := one_line(notes), notes[-1].end))
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        raise SonorantError(f"these are not the notes of a song: {error}") from None
    return Script(notes, phones)
