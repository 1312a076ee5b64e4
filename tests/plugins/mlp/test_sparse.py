import numpy as np
import pytest

from sonorant_mlp.network import Pass, Rows
from sonorant_nn import Dense


@pytest.mark.parametrize("density", [0, 0.1, 1])
@pytest.mark.parametrize(
    "shape", [(0, 5, 70), (3, 0, 70), (4, 31, 63), (5, 32, 64), (7, 97, 65), (300, 256, 253)]
)
def test_it_equals_the_dense_product(shape, density):
    (rows, features, columns), random = shape, np.random.default_rng(0)
    inputs = random.standard_normal((rows, features)) * (random.random((rows, features)) < density)
    weights = random.standard_normal((columns, features + 1)).T
    expected = inputs @ weights[:-1] + weights[-1]
    np.testing.assert_allclose(Dense(weights)(inputs), expected, atol=1e-4)


def test_weights_of_another_shape_are_refused():
    with pytest.raises(ValueError, match="a row for each input"):
        Dense(np.ones((3, 4)))(np.ones((2, 3)))


def test_speaking_runs_the_network_that_was_trained():
    random = np.random.default_rng(0)
    shapes = {"phones.input": (41, 70), "phones.block0": (211, 70), "phones.block1": (211, 70)}
    weights = {name: 0.1 * random.standard_normal(shape) for name, shape in shapes.items()}
    rows = Rows(random.standard_normal((12, 40)), np.ones(12, int))
    trained = Pass(weights, mask=np.ones).level("phones", rows)
    np.testing.assert_allclose(Pass(weights).level("phones", rows), trained, atol=1e-4)
