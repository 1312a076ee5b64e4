"""Voices with GAMMA ≠ 0, whose spectrum is H(z) = K / A(z̃)ˢ, given as K and the pairs of A."""

import attrs
import numpy as np

from sonorant.api import Floats, kernel
from sonorant.maths import lsp_polynomial

_mglsa = kernel("sonorant_hts.engine._source", "mglsa", "int int int int int double f8 f8")

RESPONSE_LENGTH = 576
"""The samples of an impulse response whose energy the post-filters keep."""

_REPAIRS = 4


def _separated(lines: Floats) -> Floats:
    """Push apart lines that are too near each other or an end, which keeps A stable."""
    lines = lines.copy()
    least = 0.25 * np.pi / lines.shape[1]
    for _ in range(_REPAIRS):
        for j in range(1, lines.shape[1] - 1):
            push = np.maximum(least - (lines[:, j + 1] - lines[:, j]), 0) / 2
            lines[:, j] -= push
            lines[:, j + 1] += push
        lines[:, 1] = np.maximum(lines[:, 1], least)
        lines[:, -1] = np.minimum(lines[:, -1], np.pi - least)
    return lines


@attrs.frozen
class Pairs:
    """The filter for rows `(frames, 1 + order)`: the gain or its log, then lines in radians."""

    alpha: float
    stage: int
    log_gain: bool

    def _run(self, rows: Floats, signal: Floats, apart: bool) -> Floats:
        """Filter `signal` `(frames, samples)`. Unless `apart`, one more row comes first."""
        dims = rows.shape[1]
        if dims < 2 or len(rows) != len(signal) + (not apart):
            raise ValueError("each frame needs a gain and at least one line")
        # A(z̃) on the basis of the filter's sections, with no path that is free of delay.
        b = lsp_polynomial(rows[:, 1:])
        for m in reversed(range(dims - 1)):
            b[:, m] -= self.alpha * b[:, m + 1]
        gains = (np.exp(rows[:, 0]) if self.log_gain else rows[:, 0]) * b[:, 0] ** -self.stage
        coefficients = np.ascontiguousarray(np.column_stack([gains, b[:, 1:] / b[:, :1]]))
        samples = np.array(signal, float, order="C")
        _mglsa(*samples.shape, dims, self.stage, apart, self.alpha, coefficients, samples)
        return samples

    def _energy(self, rows: Floats) -> Floats:
        """Return each impulse response's energy, less a unit impulse as in the reference."""
        energies = []
        for block in np.array_split(rows, 1 + len(rows) // 1000):
            impulses = np.tile(np.eye(1, RESPONSE_LENGTH), (len(block), 1))
            energies.append(np.square(self._run(block, impulses, True) - impulses).sum(axis=1))
        return np.concatenate(energies)

    def sharpened(self, rows: Floats, beta: float) -> Floats:
        """Apply the post-filter: move each inner line towards its nearer neighbour."""
        if beta <= 0 or rows.shape[1] < 3:
            return rows
        result, gaps = rows.copy(), beta * np.diff(rows[:, 1:], axis=1)
        below, above = gaps[:, :-1], gaps[:, 1:]
        room = rows[:, 3:] - rows[:, 1:-2] - below - above
        result[:, 2:-1] = rows[:, 1:-2] + below + room * below**2 / (below**2 + above**2)
        ratio = np.sqrt(self._energy(rows) / self._energy(result))
        result[:, 0] = rows[:, 0] + np.log(ratio) if self.log_gain else rows[:, 0] * ratio
        return result

    def filter(self, excitation: Floats, rows: Floats, beta: float) -> tuple[Floats, Floats]:
        """Filter the excitation. Return the samples, and the rows after the post-filter."""
        used = _separated(self.sharpened(rows, beta))
        path = np.vstack([used[:1], used])
        return self._run(path, excitation.reshape(len(rows), -1), False).ravel(), used
