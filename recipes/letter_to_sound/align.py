"""Which phones each letter of a lexicon entry stands for, found by EM."""

import collections
from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats, Ints

Entry = tuple[str, list[str]]
"""A word and its phones."""

_PASSES = 6
_SIZES = (0, 1, 2)
_PAIR_WEIGHT = 0.1
"""Without a handicap, EM pairs up phones that each have a letter of their own."""


def _events(entries: Sequence[Entry], phones: dict[str, int]) -> list[Ints]:
    """Index the table for each letter with k phones, `(words, letters, phones + 1 - k)` by k."""
    count = len(phones)
    letters = np.array([[ord(letter) - ord("a") for letter in word] for word, _ in entries])
    said = np.array([[phones[phone.rstrip("012")] for phone in spoken] for _, spoken in entries])
    silent = np.zeros((len(said), said.shape[1] + 1), dtype=np.intp)
    chunks = (silent, 1 + said, 1 + count + said[:, :-1] * count + said[:, 1:])
    return [letters[:, :, None] * (1 + count + count**2) + chunk[:, None, :] for chunk in chunks]


def _forward(steps: Sequence[Floats], combine: np.ufunc) -> Floats:
    """Weigh the spelling of j phones with i letters, `(words, letters + 1, phones + 1)`."""
    words, letters, ends = steps[0].shape
    lattice = np.zeros((words, letters + 1, ends))
    lattice[:, 0, 0] = 1
    for i in range(letters):
        for k in _SIZES:
            target = lattice[:, i + 1, k:]
            combine(target, lattice[:, i, : ends - k] * steps[k][:, i], out=target)
    return lattice


def _counts(events: Sequence[Ints], table: Floats) -> Floats:
    steps = [table[event] for event in events]
    alpha = _forward(steps, np.add)
    beta = _forward([step[:, ::-1, ::-1] for step in steps], np.add)[:, ::-1, ::-1]
    counts = np.zeros_like(table)
    for k in _SIZES:
        through = alpha[:, :-1, : alpha.shape[2] - k] * steps[k] * beta[:, 1:, k:]
        counts += np.bincount(events[k].ravel(), (through / alpha[:, -1:, -1:]).ravel(), len(table))
    return counts


def _best_ends(events: Sequence[Ints], table: Floats) -> Ints:
    """Count the phones before each letter boundary of the best path, `(words, letters + 1)`."""
    steps = [table[event] for event in events]
    lattice = _forward(steps, np.maximum)
    words, letters, ends = steps[0].shape
    path, rows = np.full((words, letters + 1), ends - 1), np.arange(words)
    for i in reversed(range(letters)):
        arriving = np.zeros((len(_SIZES), words, ends))
        for k in _SIZES:
            arriving[k, :, k:] = lattice[:, i, : ends - k] * steps[k][:, i]
        # Paths through a doubled letter tie, and rounding must not be what parts them.
        weights = arriving[:, rows, path[:, i + 1]] * (1 + 1e-9 * np.array(_SIZES)[:, None])
        path[:, i] = path[:, i + 1] - weights.argmax(axis=0)
    return path


def align(entries: Sequence[Entry]) -> list[tuple[str, list[str]]]:
    """Give each letter its sound. Words with over two phones a letter are left out."""
    names = sorted({phone.rstrip("012") for _, spoken in entries for phone in spoken})
    phones = {name: code for code, name in enumerate(names)}
    groups = collections.defaultdict(list)
    for word, spoken in entries:
        if len(spoken) <= 2 * len(word):
            groups[len(word), len(spoken)].append((word, spoken))

    handicap = np.array([1.0] * (1 + len(names)) + [_PAIR_WEIGHT] * len(names) ** 2)
    table = np.tile(handicap, 26)
    for _ in range(_PASSES):
        counts = np.full_like(table, 1e-6)
        for group in groups.values():
            counts += _counts(_events(group, phones), table)
        rows = counts.reshape(26, -1)
        table = (handicap * rows / rows.sum(axis=1, keepdims=True)).ravel()

    aligned = []
    for group in groups.values():
        paths = _best_ends(_events(group, phones), table).tolist()
        for (word, spoken), ends in zip(group, paths, strict=True):
            sounds = [" ".join(spoken[ends[i] : ends[i + 1]]) for i in range(len(word))]
            aligned.append((word, sounds))
    return aligned
