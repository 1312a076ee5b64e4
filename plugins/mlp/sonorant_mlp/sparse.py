"""The network's products for speaking. Nearly nine in ten rectified units are zero, and skipped."""

import numpy as np

from sonorant.api import Floats, kernel

_affine = kernel("sonorant_mlp._sparse", "affine", "int int int f4 f4 f4")


def sparse_affine(inputs: Floats, weights: Floats) -> Floats:
    """xW + b `(rows, outputs)` in float32, for x `(rows, n)` and [W; b] `(n + 1, outputs)`."""
    (rows, features), (given, columns) = inputs.shape, weights.shape
    if given != features + 1:
        raise ValueError("the weights need a row for each input, and one for the bias")
    outputs = np.empty((rows, columns), np.float32)
    arrays = (np.ascontiguousarray(array, np.float32) for array in (inputs, weights))
    _affine(rows, features, columns, *arrays, outputs)
    return outputs
