import numpy as np
import pytest

from sonorant_nn import Convolution, Dense, normalised

pytestmark = pytest.mark.usefixtures("each_build")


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


@pytest.mark.parametrize("frames", [16, 32, 48, 64, 112])
def test_a_convolution_rectifies_and_adds(frames):
    rng = np.random.default_rng(0)
    weights, values, onto = (rng.normal(size=s) for s in ((7, 5), (5, frames), (7, frames)))
    found = Convolution(weights)(values, frames, rectified=True, onto=onto.astype("f4"))
    np.testing.assert_allclose(found, onto + np.maximum(weights @ values, 0), atol=1e-5)


def test_a_row_has_the_same_bits_among_any_others():
    rng = np.random.default_rng(0)
    layer, rows = Dense(rng.normal(size=(71, 90))), np.maximum(rng.normal(size=(11, 70)), 0)
    np.testing.assert_array_equal(np.vstack([layer(row[None]) for row in rows]), layer(rows))


@pytest.mark.parametrize(("count", "margin"), [(0, 1), (21, 0), (21, 4), (32, 2)])
def test_columns_are_normalised_between_zeros(count, margin):
    values = np.random.default_rng(0).normal(3, 2, (9, 32)).astype("f4")
    kept = values[:, :count]
    expected = (kept - kept.mean(axis=0)) / np.sqrt(kept.var(axis=0) + 0.1)
    expected = np.pad(expected, ((0, 0), (margin, 32 - count + margin)))
    np.testing.assert_allclose(normalised(values, count, margin, 0.1), expected, atol=1e-5)
