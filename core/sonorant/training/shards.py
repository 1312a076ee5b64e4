"""Contexts on disk: what trees are grown from."""

import pickle
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.arrays import Array, Bools, Floats, Ints
from sonorant.base.files import prefix_errors
from sonorant.running.stored import new_file

Block = tuple[Array, Floats, Ints]
"""Some contexts: their answers as bits, their statistics, and the group of each."""

_BLOCK_CONTEXTS = 2048


@attrs.define
class Shard:
    """A file of contexts. Make one with `new` in a pass, `add` to it, and return it."""

    path: Path
    contexts: int = 0
    questions: int = 0

    @classmethod
    def new(cls, scratch: Path) -> "Shard":
        return cls(new_file(scratch, ".shard"))

    def add(self, answers: Bools, statistics: Floats, group: int = 0) -> None:
        """Answers `(n, questions)`, and additive statistics `(n, columns)`, the occupancy first.

        The leaves' sums are kept apart by `group`, which may stand for a speaker.
        """
        if len(answers) != len(statistics):
            raise ValueError("every context needs its answers and its statistics")
        self.questions = answers.shape[1]
        groups = np.full(len(answers), group, np.int32)
        append(self, (np.packbits(answers, axis=1), statistics, groups))


def append(shard: Shard, block: Block) -> None:
    if len(block[0]):
        with prefix_errors(shard.path), shard.path.open("ab") as file:
            pickle.dump(block, file, pickle.HIGHEST_PROTOCOL)
        shard.contexts += len(block[0])


def _written(shard: Shard) -> Iterator[Block]:
    left = shard.contexts
    with prefix_errors(shard.path), shard.path.open("rb") as file:
        while left:
            yield (block := pickle.load(file))
            left -= len(block[0])


def blocks(shards: Sequence[Shard], least: int = _BLOCK_CONTEXTS) -> Iterator[Block]:
    """The contexts of all the shards in order, at least so many at a time until the last."""
    held: list[Block] = []
    count, left = 0, sum(shard.contexts for shard in shards)
    for block in (block for shard in shards if shard.contexts for block in _written(shard)):
        held.append(block)
        if (count := count + len(block[0])) >= min(least, left):
            bits, statistics, groups = map(np.concatenate, zip(*held, strict=True))
            held, count, left = [], 0, left - count
            yield bits, statistics, groups


def unpacked(bits: Array, questions: int) -> Bools:
    return np.unpackbits(bits, axis=1, count=questions).view(bool)
