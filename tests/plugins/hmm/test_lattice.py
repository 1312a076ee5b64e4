import itertools

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from sonorant import SonorantError
from sonorant_hmm.hsmm.lattice import Graph, Lattice

SLOTS = [
    [[("a",)]],
    [[("a", "b", "c")]],
    [[("a",)], [(), ("pau",)], [("b",), ("c", "d")]],
    [[("pau",), ()], [("a",), ("b",)], [(), ("c",)], [(), ("d",)]],
]


def random_lattice(slots, states, frames, seed, longest=99, spread=2.0):
    rng = np.random.default_rng(seed)
    graph = Graph.of(slots, states)
    n = len(graph.phones) * states
    durations = rng.uniform(1, 3, n), rng.uniform(0.5, 4, n), np.full(n, longest)
    return Lattice(graph, spread * rng.normal(size=(n, frames)), *durations, rng.normal(size=n))


def every_path(lattice, slots, states):
    """Each path's log probability, occupancy and moments, straight from the slots."""
    n, frames = lattice.emissions.shape
    for choices in itertools.product(*(range(len(slot)) for slot in slots)):
        phones = [i for i, (s, c) in enumerate(lattice.graph.origins) if choices[s] == c]
        nodes = [phone * states + k for phone in phones for k in range(states)]
        for cuts in itertools.combinations(range(1, frames), len(nodes) - 1):
            occupancy, moments = np.zeros((n, frames)), np.zeros((n, 3))
            for node, start, end in zip(nodes, (0, *cuts), (*cuts, frames), strict=True):
                occupancy[node, start:end] = 1
                moments[node] = 1, end - start, (end - start) ** 2
            if (moments[:, 1] <= lattice.longest).all():
                held = norm.logpdf(moments[:, 1], lattice.means, np.sqrt(lattice.variances))
                score = (occupancy * lattice.emissions).sum() + (held + lattice.biases)[nodes].sum()
                yield score, occupancy, moments


@pytest.mark.parametrize("slots", SLOTS)
@pytest.mark.parametrize(("states", "frames", "longest"), [(1, 3, 99), (1, 7, 99), (2, 8, 4)])
@pytest.mark.parametrize("spread", [2, 200], ids=["in products", "too wide for products"])
def test_equals_enumeration(slots, states, frames, longest, spread):
    lattice = random_lattice(slots, states, frames, frames, longest, spread)
    scores, occupancies, moments = map(
        np.array, zip(*every_path(lattice, slots, states), strict=True)
    )
    weights = np.exp(scores - logsumexp(scores))

    posterior = lattice.search()
    assert posterior.log_likelihood == pytest.approx(logsumexp(scores), abs=1e-10)
    np.testing.assert_allclose(
        posterior.occupancy, np.tensordot(weights, occupancies, 1), atol=1e-10
    )
    np.testing.assert_allclose(posterior.moments, np.tensordot(weights, moments, 1), atol=1e-9)

    best = lattice.search(viterbi=True)
    assert best.log_likelihood == pytest.approx(scores.max(), abs=1e-10)
    np.testing.assert_array_equal(best.moments, moments[scores.argmax()])


def test_a_beam_prunes_and_a_wide_one_loses_nothing():
    lattice = random_lattice([[tuple("abcdefgh")]], 3, 70, 0, spread=4)
    exact = lattice.search().log_likelihood
    assert lattice.search(beam=80).log_likelihood == pytest.approx(exact, abs=1e-6)
    narrow = lattice.search(beam=1)
    assert narrow.log_likelihood < exact - 1
    np.testing.assert_allclose(narrow.occupancy.sum(axis=0), 1)


def test_limits_that_leave_no_path_are_lifted():
    assert random_lattice(SLOTS[0], 1, 9, 0, longest=2).search().moments[0, 1] == pytest.approx(9)


def test_too_few_frames_are_refused():
    with pytest.raises(SonorantError, match="too short"):
        random_lattice(SLOTS[1], 2, 5, 0).search()
