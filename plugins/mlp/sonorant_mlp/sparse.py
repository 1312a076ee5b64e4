"""The network's products for speaking. Nearly nine in ten rectified units are zero, and skipped."""

import numpy as np

from sonorant.api import Floats, kernel

_affine = kernel("sonorant_mlp._sparse", "affine", "int int int f4 f4 f4")

_BLOCK, _CACHE_LINE = 64, 64


class SparseLayer:
    """[W; b] `(n + 1, outputs)`, laid out in blocks of columns that each start on a cache line."""

    def __init__(self, weights: Floats) -> None:
        rows, self.outputs = weights.shape
        blocks = -(-self.outputs // _BLOCK)
        memory = np.zeros(blocks * rows * _BLOCK + _CACHE_LINE, np.float32)
        start = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
        self._blocks = memory[start:][: blocks * rows * _BLOCK].reshape(blocks, rows, _BLOCK)
        for block, first in zip(self._blocks, range(0, self.outputs, _BLOCK), strict=True):
            block[:, : self.outputs - first] = weights[:, first : first + _BLOCK]

    def __call__(self, inputs: Floats) -> Floats:
        """xW + b `(rows, outputs)` in float32, for x `(rows, n)`."""
        (rows, features), (blocks, given, _) = inputs.shape, self._blocks.shape
        if given != features + 1:
            raise ValueError("the weights need a row for each input, and one for the bias")
        outputs = np.empty((rows, blocks * _BLOCK), np.float32)
        _affine(
            rows, features, blocks, np.ascontiguousarray(inputs, np.float32), self._blocks, outputs
        )
        return outputs[:, : self.outputs]
