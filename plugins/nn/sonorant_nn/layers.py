"""Layers and noise in single precision, each the same in a block as in the whole.

They are kernels because BLAS rounds a row's sum in a way that depends on how many rows there are.
"""

import numpy as np

from sonorant.api import Floats, kernel

_MODULE = "sonorant_nn._layers"
_dense = kernel(_MODULE, "dense", "int int int f4 f4 f4")
_convolve = kernel(_MODULE, "convolve", "int int int int int int f4 f4 f4")
_noise = kernel(_MODULE, "noise", "int int int f4")

_BLOCK, _CACHE_LINE = 64, 64
_TILE_ROWS = 6
TILE_FRAMES = 16


class Dense:
    """An affine layer that skips its zero inputs, which are most of those after a rectifier.

    `weights` is [W; b], `(inputs + 1, outputs)`.
    """

    def __init__(self, weights: Floats) -> None:
        rows, self.outputs = weights.shape
        blocks = -(-self.outputs // _BLOCK)
        # Each block of columns starts on a cache line.
        memory = np.zeros(blocks * rows * _BLOCK + _CACHE_LINE, np.float32)
        start = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
        self._blocks = memory[start:][: blocks * rows * _BLOCK].reshape(blocks, rows, _BLOCK)
        for block, first in zip(self._blocks, range(0, self.outputs, _BLOCK), strict=True):
            block[:, : self.outputs - first] = weights[:, first : first + _BLOCK]

    def __call__(self, inputs: Floats) -> Floats:
        """Return xW + b `(rows, outputs)`, for x `(rows, inputs)`."""
        (rows, features), (blocks, given, _) = inputs.shape, self._blocks.shape
        if given != features + 1:
            raise ValueError("the weights need a row for each input, and one for the bias")
        out = np.empty((rows, blocks * _BLOCK), np.float32)
        _dense(rows, features, blocks, np.ascontiguousarray(inputs, np.float32), self._blocks, out)
        return out[:, : self.outputs]


def whole_tiles(frames: int) -> int:
    """Round a count of frames up to a multiple of `TILE_FRAMES`."""
    return -(-frames // TILE_FRAMES) * TILE_FRAMES


class Convolution:
    """A convolution over frames: y[:, t] = b + Σₖ Wₖ x[:, t + k · dilation].

    `weights` is `(outputs, taps · inputs)`.
    """

    def __init__(
        self, weights: Floats, bias: Floats | None = None, taps: int = 1, dilation: int = 1
    ) -> None:
        self.outputs, self.inputs = len(weights), weights.shape[1] // taps
        self.taps, self.dilation = taps, dilation
        rows = np.zeros((self.outputs + -self.outputs % _TILE_ROWS, weights.shape[1] + 1), "f4")
        rows[: self.outputs, :-1], rows[: self.outputs, -1] = weights, 0 if bias is None else bias
        self._tiles = rows.reshape(-1, _TILE_ROWS, rows.shape[1]).transpose(0, 2, 1).copy()

    def __call__(self, values: Floats, frames: int) -> Floats:
        """Return y `(outputs, frames)` for x `(inputs, length)`. `frames` is of whole tiles."""
        inputs, length = values.shape
        needed = frames + (self.taps - 1) * self.dilation
        if inputs != self.inputs or length < needed or frames % TILE_FRAMES:
            raise ValueError("the layer needs all its inputs, for whole tiles of frames")
        out = np.empty((len(self._tiles) * _TILE_ROWS, frames), np.float32)
        sizes = len(self._tiles), inputs, self.taps, self.dilation, frames, length
        _convolve(*sizes, self._tiles, np.ascontiguousarray(values, np.float32), out)
        return out[: self.outputs]


def noise(seed: int, first: int, count: int) -> Floats:
    """Return `count` values from place `first` of an endless uniform noise of unit variance."""
    out = np.empty(count, np.float32)
    _noise(seed * 0x2545F491 % 2**32, first % 2**32, count, out)
    return out
