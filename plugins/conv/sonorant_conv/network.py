"""The network, after FastSpeech 2 (Ren and others 2021) and SpeedySpeech (Vainer and Dušek 2020).

    phone vectors → stack → durations
                      ├─→ pitch: stack on steps → stack on frames → F0 and voicing
                      └─→ spectrum, which also reads those: the same → the other streams

A stack is residual blocks h ← h + W₂ relu(W₁ ∗ norm(h)), and then a last norm. The convolution has
three taps and sees zeros past the ends, and norm gives each row zero mean and unit variance.
"""

import abc
from typing import Any

import numpy as np

from sonorant.api import Floats
from sonorant_conv.inputs import STEP
from sonorant_conv.shapes import TAPS, Sizes, Weights, dilations
from sonorant_nn import Convolution, Dense, normalised, whole_tiles

EPSILON = 1e-5


class Wiring(abc.ABC):
    """How the layers are joined. Speaking fills it in with NumPy, and training with PyTorch."""

    @abc.abstractmethod
    def linear(self, name: str, rows: Any) -> Any:
        """Apply a layer to each of `rows` `(rows, inputs)`."""

    @abc.abstractmethod
    def stack(self, name: str, rows: Any) -> Any:
        """Apply a stack to a sequence `(rows, width)`."""

    def encoded(self, vectors: Any) -> Any:
        """Give each phone a vector in its context, `(phones, width)`."""
        return self.stack("phones", self.linear("phones.input", vectors))

    def frames(self, level: str, encoded: Any, owners: Any, given: Any) -> Any:
        """Compute the hidden frames `(frames, width)` of `pitch` or `spectrum`.

        `owners` `(frames,)` indexes `encoded`, and `given` `(frames, inputs)` is what else is known
        of each frame. A step starts from the phones of its first and last frames.
        """
        phones = self.linear(f"{level}.phones", encoded)
        steps = (phones[owners[::STEP]] + phones[owners[STEP - 1 :: STEP]]) / 2
        steps = steps + self.linear(f"{level}.steps.input", given.reshape(len(steps), -1))
        unfolded = self.linear(f"{level}.unfold", self.stack(f"{level}.steps", steps))
        frames = unfolded.reshape(len(given), -1) + self.linear(f"{level}.frames.input", given)
        return self.stack(f"{level}.frames", frames)


class Network(Wiring):
    """The network as it speaks. It keeps nothing from a run, so threads can share it."""

    def __init__(self, sizes: Sizes, weights: Weights) -> None:
        def layer(name: str) -> tuple[Floats, Floats]:
            names.discard(name)
            return weights[f"{name}.weight"], weights[f"{name}.bias"]

        names = {name.rpartition(".")[0] for name in weights}
        self._stacks = {
            stack: [
                (
                    Convolution(*layer(f"{stack}.{index}.wide"), TAPS, dilation),
                    Convolution(*layer(f"{stack}.{index}.narrow")),
                )
                for index, dilation in enumerate(dilations(blocks))
            ]
            for stack, (_, blocks) in sizes.stacks.items()
        }
        self._dense = {name: Dense(np.column_stack(layer(name)).T) for name in sorted(names)}

    def linear(self, name: str, rows: Floats) -> Floats:
        return self._dense[name](rows)

    def stack(self, name: str, rows: Floats) -> Floats:
        count, length = len(rows), whole_tiles(len(rows))
        hidden = np.zeros((rows.shape[1], length), np.float32)
        hidden[:, :count] = rows.T
        for wide, narrow in self._stacks[name]:
            active = wide(normalised(hidden, count, wide.dilation, EPSILON), length, rectified=True)
            narrow(active, length, onto=hidden)
        return np.ascontiguousarray(normalised(hidden, count, 0, EPSILON)[:, :count].T)
