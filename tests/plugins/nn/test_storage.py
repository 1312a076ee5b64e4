import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from sonorant import SonorantError
from sonorant.api import Part
from sonorant_nn import pack_weights, unpack_weights


@pytest.mark.parametrize("bits", [8, 16])
@settings(max_examples=30, derandomize=True, deadline=None)
@given(arrays(np.float32, array_shapes(), elements=st.floats(-5e4, 5e4, width=32)))
def test_weights_come_back_within_their_rounding(bits, weights):
    part = Part(pack_weights({"w": weights}, bits))
    restored = unpack_weights(part, {"w": weights.shape})["w"]
    assert part.arrays["w"].itemsize == bits // 8 and restored.dtype == np.float32
    peaks = np.abs(weights).max(axis=-1, keepdims=True)
    bound = peaks / 127 if bits == 8 else np.abs(weights) / 2048
    assert (np.abs(restored - weights) <= bound + 1e-7).all()


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("value", [np.nan, -np.inf, 1e5])
def test_weights_that_diverged_are_refused_with_the_advice(bits, value):
    with pytest.raises(SonorantError, match="diverged: slow down"):
        pack_weights({"w": np.array([1, value])}, bits, "slow down")


def test_bytes_without_their_steps_are_refused():
    with pytest.raises(SonorantError, match=r"w\.step is missing"):
        unpack_weights(Part({"w": np.ones(3, np.int8)}), {"w": (3,)})
