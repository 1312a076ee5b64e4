"""Long arrays that are written once and then read in short runs."""

import math
from pathlib import Path

import numpy as np

from sonorant.api import Floats, Ints, prefix_errors
from sonorant.training import new_file


class Tape:
    """Rows in a new file of `folder`, or in memory if there is none."""

    def __init__(self, folder: Path | None) -> None:
        self._path = new_file(folder, ".tape") if folder else None
        self._chunks: list[Floats] = []
        self._row, self._length = np.zeros(0), 0

    def __len__(self) -> int:
        return self._length

    def append(self, rows: Floats) -> None:
        """Add rows `(n, ...)`, with the shape and the type of those before."""
        self._row, self._length = np.zeros_like(rows, shape=rows.shape[1:]), len(self) + len(rows)
        if self._path is None:
            self._chunks.append(rows)
            return
        with prefix_errors(self._path), self._path.open("ab") as file:
            file.write(rows.tobytes())

    def runs(self, starts: Ints, count: int) -> Floats:
        """Read `count` rows from each start, `(starts, count, ...)`."""
        if self._path is None:
            if len(self._chunks) > 1:
                self._chunks = [np.concatenate(self._chunks)]
            return self._chunks[0][starts[:, None] + np.arange(count)]
        row, size = self._row, count * math.prod(self._row.shape)
        with prefix_errors(self._path):
            runs = [np.fromfile(self._path, row.dtype, size, offset=s * row.nbytes) for s in starts]
        return np.reshape(runs, (len(starts), count, *row.shape))
