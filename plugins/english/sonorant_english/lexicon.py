"""The CMU dictionary and a supplement: lines of `word<TAB>variant<TAB>variant`.

The dictionary is sorted, and is searched in place.
"""

import bisect
import functools
import mmap
from pathlib import Path

from sonorant.api import SonorantError

DATA = Path(__file__).parent / "data"
LEXICON = DATA / "cmudict.tsv"
SUPPLEMENT = DATA / "supplement.tsv"


@functools.cache
def _lines() -> mmap.mmap:
    try:
        with LEXICON.open("rb") as file:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError) as error:
        raise SonorantError(f"cannot read the lexicon {LEXICON}: reinstall sonorant") from error


@functools.cache
def _supplement() -> dict[str, str]:
    lines = SUPPLEMENT.read_text(encoding="utf-8").splitlines()
    return dict(line.split("\t", 1) for line in lines if not line.startswith("#"))


@functools.lru_cache(maxsize=8192)
def look_up(word: str) -> tuple[str, ...]:
    """Return the pronunciations of a lower-case word, or none if the lexicon lacks it."""
    if known := _search(word):
        return known
    added = _supplement().get(word)
    return tuple(added.split("\t")) if added else ()


def is_ordinary(word: str) -> bool:
    """Tell whether a lower-case word is a common one, and not an acronym or a product's name."""
    return bool(_search(word)) and any(vowel in word for vowel in "aeiouy")


def _search(word: str) -> tuple[str, ...]:
    lines, key = _lines(), word.encode() + b"\t"

    def line_at(place: int) -> bytes:
        # With explicit bounds the map's file position is not used, so threads can share it.
        start = lines.rfind(b"\n", 0, place) + 1
        return lines[start : lines.find(b"\n", start)]

    line = line_at(bisect.bisect_left(range(len(lines)), key, key=line_at))
    return tuple(line[len(key) :].decode().split("\t")) if line.startswith(key) else ()
