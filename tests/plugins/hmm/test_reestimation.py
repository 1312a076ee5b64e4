import attrs
import numpy as np
import pytest
from scipy.stats import norm

from sonorant.context import Forest, TiedGaussians, Transcript
from sonorant.maths import DELTAS, STATIC, apply_windows
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.passes import Expectation
from sonorant_hmm.hsmm.sentences import Inventory
from sonorant_hmm.hsmm.spaces import Space

INVENTORY = Inventory(("a", "b", "c"), 2)
SPACES = (Space("x", 2, False, STATIC), Space("f", 1, True, STATIC))
FLOORS = {"x": np.array(1e-3), "f": np.array(1e-3)}
SEEN = [0, 1, 2, 4, 5, 6]  # Each tree's last leaf is for unknown phones.


@attrs.frozen
class Sample:
    transcript: Transcript
    values: dict
    frames: int

    def features(self):
        return self.values


def known_hsmm(rng):
    forest = INVENTORY.forest(2)
    x = TiedGaussians(forest, rng.normal(0, 3, (8, 1, 2)), rng.uniform(0.3, 1, (8, 1, 2)))
    f = TiedGaussians(forest, rng.normal(size=(8, 1, 1)), np.full((8, 1, 1), 0.2),
                      rng.uniform(0.3, 0.9, 8))  # fmt: skip
    d = TiedGaussians(INVENTORY.forest(1), rng.uniform(6, 10, (4, 2)), rng.uniform(1.5, 3, (4, 2)))
    return Hsmm(SPACES, {"x": x, "f": f, DURATIONS: d})


def draw(hsmm, rng):
    phones = rng.choice(INVENTORY.phones, 6)
    transcript = Transcript("", tuple(((str(phone),),) for phone in phones))
    leaves = hsmm.leaves(INVENTORY.sentence(transcript))

    def normal(name, index):
        tied = hsmm.tied[name]
        return rng.normal(tied.means[index], np.sqrt(tied.variances[index]))

    states = np.repeat(
        leaves["x"], np.rint(normal(DURATIONS, leaves[DURATIONS])).astype(int).ravel()
    )
    values = {name: normal(name, states)[:, 0] for name in "xf"}
    values["f"][rng.random(len(states)) > hsmm.tied["f"].weights[states]] = np.nan
    return Sample(transcript, values, len(states))


def test_em_never_falls_and_recovers_a_known_hsmm_from_a_flat_start():
    rng = np.random.default_rng(3)
    truth = known_hsmm(rng)
    samples = [draw(truth, rng) for _ in range(150)]
    flat = {
        name: attrs.evolve(
            tied,
            means=np.full_like(tied.means, 8 * (name == DURATIONS)),
            variances=np.full_like(tied.means, 9),
            weights=None if tied.weights is None else np.full(8, 0.5),
        )
        for name, tied in truth.tied.items()
    }
    hsmm, history = Hsmm(SPACES, flat), []
    for _ in range(12):
        step = Expectation(hsmm, lambda sample: INVENTORY.sentence(sample.transcript), np.inf)
        totals = step.by_leaf(samples)
        history.append(totals.log_likelihood)
        hsmm = hsmm.maximise(totals.statistics, FLOORS)

    assert np.diff(history).min() > -1e-6
    for name, rows, tolerance in (
        ("x", SEEN, 0.07),
        ("f", SEEN, 0.07),
        (DURATIONS, [0, 1, 2], 0.3),
    ):
        found, true = hsmm.tied[name], truth.tied[name]
        np.testing.assert_allclose(found.means[rows], true.means[rows], atol=tolerance)
        np.testing.assert_allclose(found.variances[rows], true.variances[rows], rtol=0.25)
    np.testing.assert_allclose(
        hsmm.tied["f"].weights[SEEN], truth.tied["f"].weights[SEEN], atol=0.04
    )


def test_the_linear_form_is_the_multi_space_density():
    rng = np.random.default_rng(0)
    space, values = Space("f", 2, True, DELTAS), rng.normal(size=(12, 2))
    values[[3, 4, 9]] = np.nan
    means, variances = rng.normal(size=(1, 3, 2)), rng.uniform(0.5, 2, (1, 3, 2))
    tied = TiedGaussians(Forest.leaf(), means, variances, np.array([0.7]))
    observed, masks = apply_windows(values, DELTAS)
    densities = norm.logpdf(observed, means, np.sqrt(variances)).sum(axis=2)
    expected = (densities * masks).sum(axis=1) + np.log(np.where(masks[:, 0], 0.7, 0.3))
    rows = space.rows({"f": values})
    np.testing.assert_allclose(rows @ space.coefficients(tied)[0], expected)

    sums, floor = rows.sum(axis=0)[None], np.array(0.9)
    fitted = space.coefficients(space.fit(tied.forest, sums, floor, tied))[0]
    assert space.log_likelihood(sums, floor)[0] == pytest.approx((rows @ fitted).sum())
