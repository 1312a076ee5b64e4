"""Kernels take arrays that start at any byte, as those that Dask delivers do."""

import pickle

import numpy as np

from sonorant.base.native import kernel
from sonorant.context import Forest
from sonorant.maths import Banded


def unaligned(array):
    shifted = np.frombuffer(bytearray(b"\0" + array.tobytes()), array.dtype, offset=1)
    assert not shifted.flags.aligned
    return shifted.reshape(array.shape)


def test_a_tree_that_arrived_in_a_message():
    buffers, forest = [], Forest(np.array([[0, -1, -2]]), np.array([0]))
    message = pickle.dumps(forest, 5, buffer_callback=buffers.append)
    arrived = pickle.loads(message, buffers=[memoryview(b"\0" + b.raw())[1:] for b in buffers])
    assert not arrived.nodes.flags.aligned
    assert arrived.find(np.array([[False], [True]])).tolist() == [[0], [1]]


def test_a_result_reaches_an_unaligned_array():
    factor, vector = Banded(np.full((3, 1, 1), 2.0)).factor(), unaligned(np.ones((3, 1)))
    substitute = kernel("sonorant.maths._banded", "substitute", "int int int f8 f8")
    substitute(3, 1, 1, unaligned(factor.rows), vector)
    assert vector.tolist() == [[0.5]] * 3
