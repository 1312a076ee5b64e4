import numpy as np

from sonorant.api import Part
from sonorant_hmm.compact import halved


def test_only_what_half_precision_can_hold_is_halved():
    random = np.random.default_rng(0)
    arrays = {
        "wide.means": random.standard_normal((9, 3)),
        "wide.variances": np.full((9, 3), 0.3),
        "narrow.means": 5 + random.standard_normal((9, 3)),
        "narrow.variances": np.full((9, 3), 1e-9),
    }
    part = halved(Part({name: array.astype(np.float32) for name, array in arrays.items()}))
    assert [part.arrays[name].itemsize for name in arrays] == [2, 2, 4, 4]
    for name, array in arrays.items():
        np.testing.assert_allclose(part.array(name), array, rtol=1e-3)
