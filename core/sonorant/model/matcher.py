"""Globs and numeric questions, compiled into the tables that `_match.c` reads."""

import itertools
from collections.abc import Sequence

import numpy as np

from sonorant.base.arrays import Array, Bools, Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.base.native import kernel

MAX_QUESTIONS = 50_000
MAX_PATTERNS = 200_000
MAX_PATTERN_BYTES = 1024

_OPEN_LEFT, _OPEN_RIGHT = 1, 2
_STAR = ord("*")
_answer = kernel("sonorant.model._match", "answer", "int u1 i8 u1 i4 i4 int i4 int ?")
_numbers = kernel("sonorant.model._match", "numbers", "int u1 i8 u1 i4 i4 int f8")


def _packed(labels: Sequence[str]) -> tuple[Array, Ints]:
    """Return the labels' bytes end to end, and where each starts."""
    encoded = [label.encode(errors="replace") for label in labels]
    bounds = np.array([0, *itertools.accumulate(map(len, encoded))], np.int64)
    return np.frombuffer(b"".join(encoded), np.uint8), bounds


class NumberFinder:
    """Finds whole numbers, each between two given pieces of text that are not empty."""

    def __init__(self, surroundings: Sequence[tuple[str, str]]) -> None:
        self._chains, text, rows = np.full(256, -1, np.int32), b"", []
        for index, pair in enumerate(surroundings):
            before, after = (piece.encode() for piece in pair)
            edges = np.cumsum([len(text), len(before), len(after)])
            rows.append((*edges, self._chains[before[0]]))
            self._chains[before[0]], text = index, text + before + after
        self._patterns, self._table = np.frombuffer(text, np.uint8), np.array(rows, np.int32)

    def __call__(self, labels: Sequence[str]) -> Floats:
        """Find each label's numbers `(labels, numbers)`, with -1 where it has none."""
        found = np.full((len(labels), len(self._table)), -1.0)
        tables = self._patterns, self._table, self._chains, len(self._table)
        _numbers(len(labels), *_packed(labels), *tables, found)
        return found


class Matcher:
    """Answers many questions, each an OR of globs, in one pass over a label."""

    def __init__(self, questions: Sequence[Sequence[str]]) -> None:
        asked_by: dict[str, list[int]] = {}
        for index, patterns in enumerate(questions):
            for pattern in patterns:
                asked_by.setdefault(pattern, []).append(index)
        if len(questions) > MAX_QUESTIONS or len(asked_by) > MAX_PATTERNS:
            raise SonorantError(f"the limits are {MAX_QUESTIONS} questions, {MAX_PATTERNS} globs")
        self._questions = len(questions)
        chains: dict[int, int] = {}
        self._loose = -1
        text = bytearray()
        rows: list[tuple[int, ...]] = []
        owners: list[int] = []
        for pattern, askers in asked_by.items():
            whole = pattern.encode()
            if len(whole) > MAX_PATTERN_BYTES:
                raise SonorantError(f"a pattern is over the limit of {MAX_PATTERN_BYTES} bytes")
            body = whole.strip(b"*")
            anchor = (max(body.split(b"?"), key=len) if "?" in pattern else body)[:4]
            if _STAR in body or not anchor:
                body, offset = whole, 0
                following, self._loose = self._loose, len(rows)
            else:
                offset = body.index(anchor)
                bucket = (int.from_bytes(anchor, "big") * 2654435761 & 0xFFFFFFFF) >> 16
                following, chains[bucket] = chains.get(bucket, -1), len(rows)
            form = _OPEN_LEFT * whole.startswith(b"*") + _OPEN_RIGHT * whole.endswith(b"*")
            span = len(owners), len(owners) + len(askers)
            rows.append((len(text), len(body), offset, following, *span, form))
            text += body
            owners += askers
        self._chains = np.full(1 << 16, -1, np.int32)
        self._chains[list(chains)] = list(chains.values())
        self._patterns = np.frombuffer(bytes(text), np.uint8)
        self._table = np.array(rows, np.int32)
        self._owners = np.array(owners, np.int32)

    def __call__(self, labels: Sequence[str]) -> Bools:
        """Answer every question for each label, `(labels, questions)`."""
        answers = np.zeros((len(labels), self._questions), bool)
        tables = self._patterns, self._table, self._chains, self._loose, self._owners
        _answer(len(labels), *_packed(labels), *tables, self._questions, answers)
        return answers
