"""Adding up what the tasks of a pass return, in an order that only their number decides."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

T = TypeVar("T")

FAN_IN = 16
"""So many partial sums are merged at a time."""

# Each lane writes a sum as large as the model, so a large corpus has several items in a lane.
_USUAL_LANES, _ITEMS_A_LANE, MOST_LANES = 64, 4, 512


def add(first: Any, second: Any) -> Any:
    """Add dicts key by key, tuples place by place, and anything else with `+`."""
    if isinstance(first, dict):
        return first | {k: add(first[k], v) if k in first else v for k, v in second.items()}
    if isinstance(first, tuple):
        return tuple(itertools.starmap(add, zip(first, second, strict=True)))
    return first + second


def added(values: Iterable[Any]) -> Any:
    return functools.reduce(add, values)


def lanes(items: Sequence[T]) -> list[Sequence[T]]:
    """Cut the items into lanes: runs of about one length, each added up by one task."""
    count = min(len(items), max(_USUAL_LANES, len(items) // _ITEMS_A_LANE), MOST_LANES)
    edges = (index * len(items) // count for index in range(count + 1))
    return [items[start:end] for start, end in itertools.pairwise(edges)]


def _merged(sums: Iterator[Any]) -> Iterator[Any]:
    for first in sums:
        yield added(itertools.chain([first], itertools.islice(sums, FAN_IN - 1)))


def added_in_levels(sums: Iterable[Any], count: int) -> Any:
    """Add up `count` partial sums, to the last bit as workers would merge them."""
    level = iter(sums)
    while count > 1:
        level, count = _merged(level), -(-count // FAN_IN)
    (total,) = level
    return total
