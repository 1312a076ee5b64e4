"""A residual network that works at three rates in turn: phones, states and frames.

Each level starts from its own inputs, plus the level before it repeated. Then each block adds
W·[relu(h₋₁), relu(h), relu(h₊₁)] + b. Most weights are at the slow levels, where they cost little.
Frames have no neighbours in their blocks, so training may pick any of them.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.api import Floats, Ints
from sonorant_nn import Dense

LEVELS = ("phones", "states", "frames")

Weights = Mapping[str, Floats]
"""For each layer `(inputs + 1, outputs)`. The last row is the bias."""


@attrs.frozen(eq=False)
class Rows:
    """One level's `inputs` `(rows, features)`, for utterances laid end to end.

    `counts` is how many rows each row of the level before has. `starts` is the first row of each
    utterance after the first.
    """

    inputs: Floats
    counts: Ints
    starts: Ints = attrs.field(factory=lambda: np.zeros(0, int))

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        """Lay utterances end to end."""
        inputs, counts = zip(*((part.inputs, part.counts) for part in parts), strict=True)
        starts = np.cumsum([len(rows) for rows in inputs])[:-1]
        return cls(np.concatenate(inputs), np.concatenate(counts), starts)


def _with_neighbours(rows: Floats, starts: Ints) -> Floats:
    wide = np.zeros((len(rows), 3, rows.shape[1]), rows.dtype)
    wide[1:, 0], wide[:, 1], wide[:-1, 2] = rows[:-1], rows, rows[1:]
    wide[starts, 0] = wide[starts - 1, 2] = 0
    return wide.reshape(len(rows), -1)


def _from_neighbours(gradient: Floats, starts: Ints) -> Floats:
    wide = gradient.reshape(len(gradient), 3, -1)
    wide[starts, 0] = wide[starts - 1, 2] = 0
    rows = wide[:, 1].copy()
    rows[:-1] += wide[1:, 0]
    rows[1:] += wide[:-1, 2]
    return rows


class Network:
    """The network as it speaks. It keeps nothing from a run, so threads can share it."""

    def __init__(self, weights: Weights) -> None:
        self._layers: Mapping[str, Any] = {name: Dense(w) for name, w in weights.items()}

    def blocks(self, level: str) -> list[str]:
        """List the names of a level's blocks, in order."""
        return sorted(name for name in self._layers if name.startswith(f"{level}.block"))

    def _affine(self, name: str, inputs: Floats) -> Floats:
        return self._layers[name](inputs)

    def _rectified(self, name: str, hidden: Floats, droppable: bool) -> Floats:
        return np.maximum(hidden, 0)

    def layer(self, name: str, hidden: Floats, starts: Ints | None = None) -> Floats:
        """Compute W·relu(h) + b, with each row's neighbours if `starts` is given."""
        active = self._rectified(name, hidden, starts is not None)
        return self._affine(name, active if starts is None else _with_neighbours(active, starts))

    def level(self, level: str, rows: Rows, before: Floats | None = None) -> Floats:
        """Compute a level's hidden rows `(rows, width)`, given those of the level before."""
        hidden = self._affine(f"{level}.input", rows.inputs)
        if before is not None:
            hidden += before.repeat(rows.counts, axis=0)
        for name in self.blocks(level):
            hidden += self.layer(name, hidden, None if level == LEVELS[-1] else rows.starts)
        return hidden


class Pass(Network):
    """One run in training, which can then go backwards. `mask` gives dropout's factors."""

    def __init__(self, weights: Weights, mask: Callable[[tuple[int, ...]], Floats]) -> None:
        self._layers, self._mask = weights, mask
        self._inputs: dict[str, Floats] = {}
        self._slopes: dict[str, Floats] = {}
        self.gradients: dict[str, Floats] = {}

    def _affine(self, name: str, inputs: Floats) -> Floats:
        self._inputs[name] = inputs
        outputs = inputs @ self._layers[name][:-1]
        outputs += self._layers[name][-1]
        return outputs

    def _rectified(self, name: str, hidden: Floats, droppable: bool) -> Floats:
        slopes = (hidden > 0) * (self._mask(hidden.shape) if droppable else 1)
        self._slopes[name] = slopes.astype(hidden.dtype, copy=False)
        return hidden * self._slopes[name]

    def _keep_gradient(self, name: str, gradient: Floats) -> None:
        self.gradients[name] = by_weight = np.empty_like(self._layers[name])
        np.matmul(self._inputs[name].T, gradient, out=by_weight[:-1])
        by_weight[-1] = gradient.sum(axis=0)

    def layer_backward(self, name: str, gradient: Floats, starts: Ints | None = None) -> Floats:
        """Turn the gradient of a layer's outputs into that of its hidden rows."""
        self._keep_gradient(name, gradient)
        back = gradient @ self._layers[name][:-1].T
        return (back if starts is None else _from_neighbours(back, starts)) * self._slopes[name]

    def level_backward(self, level: str, rows: Rows, gradient: Floats) -> Floats:
        """Turn the gradient of a level's hidden rows into that of the level before."""
        for name in reversed(self.blocks(level)):
            starts = None if level == LEVELS[-1] else rows.starts
            gradient = gradient + self.layer_backward(name, gradient, starts)
        self._keep_gradient(f"{level}.input", gradient)
        if len(rows.counts) == len(gradient):
            return gradient
        return np.add.reduceat(gradient, np.cumsum(rows.counts) - rows.counts)
