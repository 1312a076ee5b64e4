"""A residual network that works at three rates in turn: phones, states and frames.

Each level starts from its own inputs, plus the level before it repeated. Then each block adds
W·[relu(h₋₁), relu(h), relu(h₊₁)] + b. Most weights are at the slow levels, where they cost little.
Frames have no neighbours in their blocks, so training may pick any of them.
"""

from collections.abc import Callable, Mapping, Sequence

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


def blocks_of(weights: Weights, level: str) -> list[str]:
    return sorted(name for name in weights if name.startswith(f"{level}.block"))


@attrs.frozen(eq=False)
class Pass:
    """One run of the network. With `mask`, which gives dropout's factors, it can run backwards.

    Without, it keeps its layers in `sparse`, and serves any number of runs on the same weights.
    """

    weights: Weights
    mask: Callable[[tuple[int, ...]], Floats] | None = None
    gradients: dict[str, Floats] = attrs.field(factory=dict)
    sparse: dict[str, Dense] = attrs.field(factory=dict, kw_only=True)
    _seen: dict[str, tuple[Floats, Floats]] = attrs.field(factory=dict, init=False)

    def _affine(self, name: str, inputs: Floats) -> Floats:
        if not self.mask:
            if name not in self.sparse:
                self.sparse[name] = Dense(self.weights[name])
            return self.sparse[name](inputs)
        outputs = inputs @ self.weights[name][:-1]
        outputs += self.weights[name][-1]
        return outputs

    def layer(self, name: str, hidden: Floats, starts: Ints | None = None) -> Floats:
        """W·relu(h) + b, with each row's neighbours if `starts` is given."""
        active = np.maximum(hidden, 0)
        if self.mask:
            slopes = (hidden > 0) * (self.mask(hidden.shape) if starts is not None else 1)
            slopes = slopes.astype(hidden.dtype, copy=False)
            active = hidden * slopes
        inputs = active if starts is None else _with_neighbours(active, starts)
        if self.mask:
            self._seen[name] = inputs, slopes
        return self._affine(name, inputs)

    def level(self, level: str, rows: Rows, before: Floats | None = None) -> Floats:
        """`(rows, width)`, given the hidden rows of the level before."""
        hidden = self._affine(f"{level}.input", rows.inputs)
        if before is not None:
            hidden += before.repeat(rows.counts, axis=0)
        for name in blocks_of(self.weights, level):
            hidden += self.layer(name, hidden, None if level == LEVELS[-1] else rows.starts)
        return hidden

    def _note(self, name: str, inputs: Floats, gradient: Floats) -> None:
        self.gradients[name] = own = np.empty_like(self.weights[name])
        np.matmul(inputs.T, gradient, out=own[:-1])
        own[-1] = gradient.sum(axis=0)

    def layer_backward(self, name: str, gradient: Floats, starts: Ints | None = None) -> Floats:
        """From the gradient of a layer's outputs to that of its hidden rows."""
        inputs, slopes = self._seen[name]
        self._note(name, inputs, gradient)
        back = gradient @ self.weights[name][:-1].T
        return (back if starts is None else _from_neighbours(back, starts)) * slopes

    def level_backward(self, level: str, rows: Rows, gradient: Floats) -> Floats:
        """From the gradient of a level's hidden rows to that of the level before."""
        for name in reversed(blocks_of(self.weights, level)):
            starts = None if level == LEVELS[-1] else rows.starts
            gradient = gradient + self.layer_backward(name, gradient, starts)
        self._note(f"{level}.input", rows.inputs, gradient)
        if len(rows.counts) == len(gradient):
            return gradient
        return np.add.reduceat(gradient, np.cumsum(rows.counts) - rows.counts)
