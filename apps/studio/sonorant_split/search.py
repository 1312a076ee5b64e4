"""The two compiled searches, and the graphs that the first runs on."""

from collections.abc import Iterable

import numpy as np

from sonorant.api import Array, Floats, Ints, kernel

_viterbi = kernel("sonorant_split._search", "viterbi", "int int f4 int i4 i4 int i4 i4 f4 i4")
_match = kernel("sonorant_split._search", "match", "int i2 int u1 int i8")

Arc = tuple[int, float]
"""The node that it leaves, and its log weight."""


class Graph:
    """A graph of states, which take a frame or more each, and junctions, which take no time.

    States are numbered from 0, and junctions from -1 downwards. A path runs from `START` to the
    junction that was made last. A junction's arcs come from states or from earlier junctions.
    """

    START = -1

    def __init__(self) -> None:
        self.columns: list[int] = []
        self.before: list[int] = []
        self.arcs: list[list[Arc]] = [[]]

    def junction(self, *arcs: Arc) -> int:
        self.arcs.append(list(arcs))
        return -len(self.arcs)

    def connect(self, source: int, junction: int, weight: float = 0.0) -> None:
        self.arcs[~junction].append((source, weight))

    def chain(self, source: int, columns: Iterable[int]) -> int:
        """Add states in a row after `source`, each scored by a column. Returns the last."""
        for column in columns:
            self.before.append(source)
            source = len(self.columns)
            self.columns.append(column)
        return source

    def best_path(self, scores: Floats) -> Ints | None:
        """Find the Viterbi path `(frames,)` for scores `(frames, columns)`, if there is one."""
        states, counts = len(self.columns), [len(arcs) for arcs in self.arcs]
        arcs = np.array([arc for incoming in self.arcs for arc in incoming], float).reshape(-1, 2)
        before, sources = (
            np.where(nodes < 0, states + ~nodes, nodes)
            for nodes in (np.array(self.before, np.int32), arcs[:, 0].astype(np.int32))
        )
        columns = np.array(self.columns, np.int32)
        targets = states + np.repeat(np.arange(len(counts)), counts)
        if (sources >= targets).any() or (before >= states + len(counts)).any():
            raise ValueError("an arc comes from a node that is not before it")
        if ((columns < 0) | (columns >= scores.shape[1])).any():
            raise ValueError("a state has no column of scores")
        path = np.empty(len(scores), np.int32)
        failed = _viterbi(
            *scores.shape, np.ascontiguousarray(scores, np.float32), states, columns, before,
            len(counts), np.cumsum([0, *counts], dtype=np.int32), sources,
            arcs[:, 1].astype(np.float32), path,
        )  # fmt: skip
        return None if failed else path.astype(np.int64)


def best_match(profile: Array, text: Array, gap: int) -> tuple[int, int, int]:
    """Return the score of the best local match, and the phone and the sound at which it ends.

    `profile` is `(sounds, phones)` of whole numbers: how much each heard sound is like each phone.
    `text` is `(count,)` of uint8. Passing over a phone or a sound costs `gap`.
    """
    if len(text) and text.max() >= profile.shape[1]:
        raise ValueError("the text has a phone that the profile lacks")
    if np.abs(profile).max(axis=1).sum() + 2 * gap >= 1 << 15 or gap < 0:
        raise ValueError("the scores do not fit in 16 bits")
    found, rows = np.zeros(2, np.int64), np.ascontiguousarray(profile.T, np.int16)
    score = _match(len(profile), rows, len(text), text, gap, found)
    return score, int(found[0]), int(found[1])
