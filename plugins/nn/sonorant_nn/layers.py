"""Layers and noise in single precision, each the same in a block as in the whole.

They are kernels because BLAS rounds a row's sum in a way that depends on how many rows there are.
"""

import math

import numpy as np

from sonorant.api import Floats, kernel

_MODULE = "sonorant_nn._layers"
_dense = kernel(_MODULE, "dense", "int int int f4 f4 f4")
_convolve = kernel(_MODULE, "convolve", "int int int int int int int double f4 f4 f4")
_normalise = kernel(_MODULE, "normalise", "int int int int int double f4 f4")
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
        rows, features = inputs.shape
        if self._blocks.shape[1] != features + 1:
            raise ValueError("the weights need a row for each input, and one for the bias")
        out, inputs = np.empty((rows, self.outputs), np.float32), np.ascontiguousarray(inputs, "f4")
        _dense(rows, features, self.outputs, inputs, self._blocks, out)
        return out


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

    def __call__(
        self, values: Floats, frames: int, rectified: bool = False, onto: Floats | None = None
    ) -> Floats:
        """Return y `(outputs, frames)` for x `(inputs, length)`. `frames` is of whole tiles.

        If `rectified`, it is max(y, 0). With `onto`, it is added to that array in place.
        """
        inputs, length = values.shape
        needed = frames + (self.taps - 1) * self.dilation
        out = np.empty((self.outputs, frames), np.float32) if onto is None else onto
        if inputs != self.inputs or length < needed or frames % TILE_FRAMES:
            raise ValueError("the layer needs all its inputs, for whole tiles of frames")
        if out.shape != (self.outputs, frames):
            raise ValueError("the array to add to must have the outputs' shape")
        sizes = self.outputs, inputs, self.taps, self.dilation, frames, length
        how = onto is not None, 0.0 if rectified else -math.inf
        _convolve(*sizes, *how, self._tiles, np.ascontiguousarray(values, np.float32), out)
        return out


def normalised(values: Floats, count: int, margin: int, epsilon: float) -> Floats:
    """Give each of the first `count` columns of `(rows, frames)` zero mean and unit variance.

    `frames` is of whole tiles. The result is `(rows, frames + 2 · margin)`, and is zero but for
    those columns, which start at `margin`.
    """
    rows, frames = values.shape
    if frames % TILE_FRAMES or not 0 <= count <= frames or margin < 0:
        raise ValueError("the columns must be among whole tiles of frames")
    out = np.empty((rows, frames + 2 * margin), np.float32)
    _normalise(rows, frames, count, margin, frames + 2 * margin, epsilon, values, out)
    return out


def noise(seed: int, first: int, count: int) -> Floats:
    """Return `count` values from place `first` of an endless uniform noise of unit variance."""
    out = np.empty(count, np.float32)
    _noise(seed * 0x2545F491 % 2**32, first % 2**32, count, out)
    return out
