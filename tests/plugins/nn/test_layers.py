import numpy as np
import pytest

from sonorant_nn import Convolution, Dense


@pytest.mark.parametrize("density", [0, 0.1, 1])
@pytest.mark.parametrize(
    "shape", [(0, 5, 70), (3, 0, 70), (4, 31, 63), (5, 32, 64), (7, 97, 65), (300, 256, 253)]
)
def test_a_dense_layer_is_the_matrix_product(shape, density):
    (rows, features, columns), random = shape, np.random.default_rng(0)
    inputs = random.standard_normal((rows, features)) * (random.random((rows, features)) < density)
    weights = random.standard_normal((columns, features + 1)).T
    expected = inputs @ weights[:-1] + weights[-1]
    np.testing.assert_allclose(Dense(weights)(inputs), expected, atol=1e-4)


def test_weights_of_another_shape_are_refused():
    with pytest.raises(ValueError, match="a row for each input"):
        Dense(np.ones((3, 4)))(np.ones((2, 3)))


@pytest.mark.parametrize(("outputs", "taps", "dilation"), [(1, 1, 1), (6, 3, 1), (13, 3, 4)])
def test_a_layer_is_a_convolution(outputs, taps, dilation):
    rng = np.random.default_rng(0)
    weights, bias, values = (rng.normal(size=s) for s in ((outputs, taps, 5), outputs, (5, 43)))
    expected = sum(weights[:, k] @ values[:, k * dilation :][:, :32] for k in range(taps))
    layer = Convolution(weights.reshape(outputs, -1), bias, taps, dilation)
    np.testing.assert_allclose(layer(values, 32), expected + bias[:, None], atol=1e-5)
    with pytest.raises(ValueError):
        layer(values, 48)
