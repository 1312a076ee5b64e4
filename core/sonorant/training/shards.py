"""Contexts on disk: what trees are grown from."""

import io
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
        """Append contexts: answers `(n, questions)`, and additive statistics `(n, columns)`.

        Column 0 is the occupancy. The leaves' sums are kept apart by `group`, such as a speaker.
        """
        if len(answers) != len(statistics):
            raise ValueError("every context needs its answers and its statistics")
        self.questions = answers.shape[1]
        groups = np.full(len(answers), group, np.int32)
        append(self, (np.packbits(answers, axis=1), statistics, groups))


def append(shard: Shard, block: Block) -> None:
    if len(block[0]):
        # Through memory, since NumPy's own writing does not say why a disk refused.
        content = io.BytesIO()
        for array in block:
            np.save(content, array)
        with prefix_errors(shard.path), shard.path.open("ab") as file:
            file.write(content.getbuffer())
        shard.contexts += len(block[0])


def _written(shard: Shard) -> Iterator[Block]:
    left = shard.contexts
    with prefix_errors(shard.path), shard.path.open("rb") as file:
        while left:
            bits, statistics, groups = (np.load(file) for _ in range(3))
            yield bits, statistics, groups
            left -= len(bits)


def blocks(shards: Sequence[Shard], least: int = _BLOCK_CONTEXTS) -> Iterator[Block]:
    """Read the shards' contexts in order, `least` or more at a time until the last block."""
    gathered: list[Block] = []
    count, left = 0, sum(shard.contexts for shard in shards)
    for block in (block for shard in shards if shard.contexts for block in _written(shard)):
        gathered.append(block)
        if (count := count + len(block[0])) >= min(least, left):
            bits, statistics, groups = map(np.concatenate, zip(*gathered, strict=True))
            gathered, count, left = [], 0, left - count
            yield bits, statistics, groups


def unpacked(bits: Array, questions: int) -> Bools:
    return np.unpackbits(bits, axis=1, count=questions).view(bool)
