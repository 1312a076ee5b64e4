"""Ordering examples and dividing work, in ways that names and workers do not affect."""

import itertools
import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from sonorant.interfaces.example import Example

T = TypeVar("T")


def in_content_order(examples: Iterable[Example]) -> list[Example]:
    """Shuffle examples by a checksum of their content, so that renaming files changes nothing."""

    def rank(example: Example) -> tuple[int, bytes]:
        content = f"{example.transcript.text} {example.frames}".encode(errors="replace")
        return zlib.crc32(content), example.durations.tobytes() if example.is_aligned else b""

    return sorted(examples, key=rank)


def in_runs(items: Sequence[T], size: Callable[[T], int], usual: int) -> list[list[T]]:
    """Gather consecutive items into runs whose sizes add up to about `usual`."""
    starts = itertools.accumulate(map(size, items), initial=0)
    runs = itertools.groupby(zip(starts, items, strict=False), lambda pair: pair[0] // usual)
    return [[item for _, item in run] for _, run in runs]
