"""Kernels take arrays that start at any byte, as those that Dask delivers do."""

import pickle

import numpy as np
import pytest

import sonorant
from sonorant.base import native
from sonorant.base.native import kernel
from sonorant.context import Forest
from sonorant.maths import Banded
from support import snr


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


@pytest.mark.parametrize("name", ["lark", "slt-mlp", "slt"])
def test_every_build_speaks_alike(monkeypatch, name):
    voice, spoken = sonorant.load(name), []
    for build in native.usable_builds():
        monkeypatch.setattr(native, "chosen_build", lambda build=build: build)
        spoken.append(voice.say("See the moon rise.").samples)
    assert spoken[0].std() > 0.01 and all(snr(spoken[0], other) > 40 for other in spoken[1:])


def test_the_builds_are_those_that_numpy_finds_usable():
    features = np._core._multiarray_umath.__cpu_features__
    expected = 1 + (features["AVX2"] and features["FMA3"]) + features["AVX512_SKX"]
    assert len(native.usable_builds()) == expected
