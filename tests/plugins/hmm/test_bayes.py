import itertools

import attrs
import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import t as student

from matrix import cells, claims
from sonorant.context import Forest
from sonorant.maths import STATIC
from sonorant.plugging.assembly import read_config
from sonorant.testing import TinyCorpus
from sonorant.testing.tiny import LAYOUTS, blank_model
from sonorant.training.plan import Plan
from sonorant_hmm.bayes.beliefs import Belief, Strengths
from sonorant_hmm.bayes.expected import BayesianHsmm
from sonorant_hmm.bayes.trees import BayesianTying, Hierarchy, cross_validated
from sonorant_hmm.hsmm import DURATIONS, Sentence, Space, TyingOptions
from sonorant_hmm.hsmm.lattice import Graph
from sonorant_hmm.hsmm.model import duration_space

SPACE, STRENGTHS = Space("f", 2, True, STATIC), Strengths(0.7, 3.0, 4.0)


def prior_of(space, mean=0.0, leaves=1):
    ones = np.ones((leaves, 1, space.dims))
    return Belief.around(space, mean * ones, 1.5 * ones, np.full(leaves, 0.6), STRENGTHS)


def by_the_chain_rule(values, mean=0.0, msd=True):
    """The log evidence, as a product of Student's t and of counts of voiced frames."""
    total, voiced, unvoiced = 0.0, 0.6 * 4, 0.4 * 4
    m, kappa, a, b = np.full(values.shape[1], mean), 0.7, 1.5, 1.5 * 1.5
    for row in values:
        heard = not np.isnan(row[0])
        total += msd * np.log((voiced if heard else unvoiced) / (voiced + unvoiced))
        voiced, unvoiced = voiced + heard, unvoiced + (not heard)
        if heard:
            total += student.logpdf(row, 2 * a, m, np.sqrt(b * (kappa + 1) / (a * kappa))).sum()
            b = b + kappa * (row - m) ** 2 / (2 * (kappa + 1))
            m, kappa, a = (kappa * m + row) / (kappa + 1), kappa + 1, a + 0.5
    return total


def frames(count, seed=0):
    values = np.random.default_rng(seed).normal(1, 2, (count, 2))
    values[1::4] = np.nan
    return values


def sums(values):
    return SPACE.rows({"f": values}).sum(axis=0, keepdims=True)


def test_the_evidence_is_the_product_of_the_predictions():
    values = frames(15)
    assert prior_of(SPACE).evidence(sums(values))[0] == pytest.approx(by_the_chain_rule(values))


def test_each_fold_is_predicted_from_the_others():
    folds = np.split(frames(18), 3)
    whole = by_the_chain_rule(np.vstack(folds))
    rests = (np.vstack(folds[:k] + folds[k + 1 :]) for k in range(3))
    expected = sum(whole - by_the_chain_rule(rest) for rest in rests)
    found = cross_validated(prior_of(SPACE), np.stack([sums(fold) for fold in folds], axis=1))
    assert found[0] == pytest.approx(expected)


def bounds(values, states, phones, passes):
    """The bound at each pass of VB-EM, when all the phones share their states."""
    forests = {"f": Forest.join([Forest.leaf()] * states), DURATIONS: Forest.leaf()}
    priors = {"f": prior_of(SPACE, 0, states), DURATIONS: prior_of(duration_space(states), 2)}
    graph, no = Graph.chain("a" * phones, states), np.zeros(phones, bool)
    sentence, beliefs, found = Sentence(graph, no[:, None], ~no, 0.0 * no), priors, []
    for _ in range(passes):
        hsmm = BayesianHsmm.under((SPACE,), forests, beliefs)
        log_sum, rows = hsmm.expect(sentence, {"f": values}, np.inf)
        found.append(hsmm.bound(log_sum, priors))
        beliefs = {
            name: own.updated(rows[name].reshape(phones, len(own.means), -1).sum(axis=0))
            for name, own in priors.items()
        }
    return found


def exact_evidence(values, states, phones):
    """Summed over every way to share out the frames."""
    paths = []
    for cuts in itertools.combinations(range(1, len(values)), states * phones - 1):
        pieces = np.split(values, cuts)
        durations = np.reshape([len(piece) for piece in pieces], (phones, states)).astype(float)
        emitted = sum(by_the_chain_rule(np.vstack(pieces[k::states])) for k in range(states))
        paths.append(emitted + by_the_chain_rule(durations, 2.0, msd=False))
    return logsumexp(paths)


def test_with_one_path_the_bound_is_the_evidence():
    values = frames(6)
    assert bounds(values, 2, 3, 2)[-1] == pytest.approx(exact_evidence(values, 2, 3))


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_rises_towards_the_enumerated_evidence_and_stays_under_it(seed):
    values = frames(9, seed)
    found, exact = bounds(values, 2, 2, 25), exact_evidence(values, 2, 2)
    assert np.diff(found).min() > -1e-9
    assert exact - 2.5 < found[-1] < exact


def test_a_tree_asks_what_matters_and_little_else():
    rng, space = np.random.default_rng(0), Space("f", 20, False, STATIC)
    answers = rng.random((600, 12)) < 0.5
    means = 3 * answers[:, [3]] + 2 * (answers[:, [3]] & answers[:, [7]])
    statistics = space.rows({"f": means + rng.normal(size=(600, 20))})
    pooled = {"f": space.pooled(statistics.sum(axis=0))}
    tying = BayesianTying(TyingOptions(), None, (space,), None, pooled, {})
    rule = tying._rule(space, None, np.arange(5), None)
    forest = rule.grow(answers, statistics, folds := np.arange(600) % 5)
    rows = rule.judged(statistics, folds)
    assert rule.question(answers.T @ rows, rows.sum(axis=0)) == 3
    assert forest.nodes[0, 0] == 3
    assert 7 in forest.nodes[:, 0]
    assert forest.leaves <= 5


@pytest.mark.parametrize(("spread", "least", "most"), [(0.0, 64, np.inf), (3.0, 0, 2)])
def test_the_prior_is_strong_where_the_leaves_are_alike(spread, least, most):
    rng, space = np.random.default_rng(0), Space("f", 50, False, STATIC)
    centres = spread * rng.normal(size=(2, 1, 50))
    seen, held_out = (
        np.array([space.rows({"f": own}).sum(0) for own in centres + rng.normal(size=(2, 20, 50))])
        for _ in range(2)
    )
    forest = Forest(np.array([[0, -1, -2]]), np.array([0]))
    found = Hierarchy(forest, prior_of(space), np.array(1e-3)).best_strengths(seen, held_out)
    assert least <= found.mean <= most


def test_on_little_speech_it_is_nearer_to_new_speech_than_hsmm():
    model = blank_model(LAYOUTS[0])
    little, new = (TinyCorpus(n, seed=n).training_set(model) for n in (6, 20))
    errors = [claims.error(cells.trained({"trainer": t}, data=little), new) for t in ("vb", "hsmm")]
    assert errors[0] < errors[1]


def test_it_has_no_mdl_factor():
    options = Plan.of(read_config("vb")).stages[0].selected.options
    assert not [name for name in attrs.asdict(options) if "mdl" in name]
