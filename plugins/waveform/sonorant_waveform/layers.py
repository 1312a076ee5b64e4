"""Convolutions and noise. Arrays are `(channels, frames)`, in single precision."""

import numpy as np

from sonorant.api import Floats, kernel

_MODULE = "sonorant_waveform._network"
_convolve = kernel(_MODULE, "convolve", "int int int int int int f4 f4 f4")
_noise = kernel(_MODULE, "noise", "int int int f4")

_TILE_ROWS = 6
TILE_FRAMES = 16


def whole_tiles(frames: int) -> int:
    return -(-frames // TILE_FRAMES) * TILE_FRAMES


class Layer:
    """y[:, t] = b + Σₖ Wₖ x[:, t + k · dilation], for `weights` `(outputs, taps · inputs)`.

    BLAS would round a frame's sum in a way that depends on how many frames there are.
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
        """The first `frames` of the result. That must be a multiple of `TILE_FRAMES`."""
        inputs, length = values.shape
        needed = frames + (self.taps - 1) * self.dilation
        if inputs != self.inputs or length < needed or frames % TILE_FRAMES:
            raise ValueError("the layer needs all its inputs, for whole tiles of frames")
        out = np.empty((len(self._tiles) * _TILE_ROWS, frames), np.float32)
        sizes = len(self._tiles), inputs, self.taps, self.dilation, frames, length
        _convolve(*sizes, self._tiles, np.ascontiguousarray(values, np.float32), out)
        return out[: self.outputs]


def noise(seed: int, first: int, count: int) -> Floats:
    """`(count,)` from place `first` of an endless white noise, uniform with unit variance."""
    out = np.empty(count, np.float32)
    _noise(seed * 0x2545F491 % 2**32, first % 2**32, count, out)
    return out
