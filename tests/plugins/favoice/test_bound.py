"""The variational bound, against enumeration of every path and exact integration over a."""

import itertools

import attrs
import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm

from sonorant.context import Forest, TiedGaussians
from sonorant.maths import STATIC
from sonorant_favoice.estimation import FactorModel, Posterior, Regression
from sonorant_favoice.expected import ExpectedHsmm
from sonorant_hmm.hsmm import DURATIONS, Hsmm, Sentence, Space
from sonorant_hmm.hsmm.lattice import Graph

FRAMES, STATES, FACTORS = 7, 3, 2
SPACE = Space("x", 2, False, STATIC)
SENTENCE = Sentence(
    Graph.chain(["a"], STATES), np.zeros((1, 0), bool), np.ones(1, bool), np.zeros(1)
)
PATHS = [d for d in itertools.product(range(1, FRAMES), repeat=STATES) if sum(d) == FRAMES]


def tiny(seed):
    rng = np.random.default_rng(seed)
    forest = Forest.join([Forest.leaf()] * STATES)
    x = TiedGaussians(forest, rng.normal(size=(3, 1, 2)), rng.uniform(0.5, 2, (3, 1, 2)))
    d = TiedGaussians(Forest.leaf(), rng.uniform(1, 4, (1, 3)), rng.uniform(1, 3, (1, 3)))
    loadings = {
        n: rng.normal(size=(*t.means.shape, FACTORS)) for n, t in (("x", x), (DURATIONS, d))
    }
    return FactorModel(Hsmm((SPACE,), {"x": x, DURATIONS: d}), loadings), rng.normal(size=(7, 2))


def stacked(model, frames, path):
    """All that is observed on a path as one vector, with its μ, W and diagonal Σ."""
    x, d = model.centre.tied["x"], model.centre.tied[DURATIONS]
    states = np.repeat(range(STATES), path)
    pairs = (frames, path), (x.means[states], d.means), (x.variances[states], d.variances)
    loading = [model.loadings["x"][states], model.loadings[DURATIONS]]
    return (
        *(np.concatenate([np.ravel(values) for values in pair]) for pair in pairs),
        np.vstack([w.reshape(-1, FACTORS) for w in loading]),
    )


def expect(model, frames, posterior, beta):
    point = posterior.means[0], posterior.covariances[0]
    hsmm = ExpectedHsmm.at(model.centre, model.loadings, *point, beta)
    value, sums = hsmm.expect(SENTENCE, {"x": frames}, np.inf)
    return value / beta + posterior.free_energy(beta), {n: rows[None] for n, rows in sums.items()}


@pytest.mark.parametrize("beta", [1, 0.3])
def test_state_posteriors_use_the_expectation_with_its_trace(beta):
    model, frames = tiny(0)
    mean, covariance = np.array([0.4, -0.7]), np.array([[0.5, 0.2], [0.2, 0.3]])
    # Three Gauss-Hermite points a factor integrate a quadratic exactly.
    nodes, weights = np.polynomial.hermite_e.hermegauss(3)
    points = mean + np.array([*itertools.product(nodes, nodes)]) @ np.linalg.cholesky(covariance).T
    weights, scores = np.outer(weights, weights).ravel() / (2 * np.pi), []
    for path in PATHS:
        observed, means, variances, loading = stacked(model, frames, path)
        densities = norm.logpdf(observed, means + points @ loading.T, np.sqrt(variances))
        scores.append(beta * weights @ densities.sum(axis=1))
    hsmm = ExpectedHsmm.at(model.centre, model.loadings, mean, covariance, beta)
    value, sums = hsmm.expect(SENTENCE, {"x": frames}, np.inf)
    assert value == pytest.approx(logsumexp(scores))
    np.testing.assert_allclose(sums["x"][:, 0], np.exp(scores - logsumexp(scores)) @ PATHS)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_rises_towards_the_exact_likelihood_and_never_passes_it(seed):
    model, frames = tiny(seed)
    exact = logsumexp(
        [
            multivariate_normal(means, np.diag(variances) + loading @ loading.T).logpdf(observed)
            for observed, means, variances, loading in (stacked(model, frames, p) for p in PATHS)
        ]
    )
    posterior, bounds = Posterior(np.zeros((1, FACTORS)), np.eye(FACTORS)[None]), []
    for _ in range(10):
        bound, sums = expect(model, frames, posterior, 1)
        bounds.append(bound)
        posterior = model.posterior(sums)
    assert np.diff(bounds).min() > -1e-9
    assert exact - 1.5 < bounds[-1] <= exact


@pytest.mark.parametrize("beta", [1, 0.3])
def test_the_update_of_the_factors_maximises_the_bound(beta):
    model, frames = tiny(1)
    posterior = Posterior(np.zeros((1, FACTORS)), np.eye(FACTORS)[None])
    for _ in range(100):
        posterior = model.posterior(expect(model, frames, posterior, beta)[1], beta)
    best = expect(model, frames, posterior, beta)[0]
    for scale in (0.97, 1.03):
        for field, value in attrs.asdict(posterior).items():
            nearby = attrs.evolve(posterior, **{field: scale * value})
            assert expect(model, frames, nearby, beta)[0] < best


@pytest.mark.parametrize("prior", [0, 3])
def test_a_leafs_score_in_a_tree_is_its_part_of_the_bound(prior):
    rng = np.random.default_rng(0)
    frames, speakers = rng.normal(size=(40, 2)), np.arange(40) % 4
    posterior = Posterior(rng.normal(size=(4, FACTORS)), np.tile(0.2 * np.eye(FACTORS), (4, 1, 1)))
    shared, rows = rng.normal(size=(1, 2, FACTORS)), SPACE.rows({"x": frames})
    regression = Regression(SPACE, np.array(1e-6), posterior, prior, shared)
    sums = np.array([rows[speakers == r].sum(axis=0, keepdims=True) for r in range(4)])
    tied, loading = regression.fit(Forest.leaf(), sums, SPACE.pooled(rows.sum(axis=0)))

    def bound(mean, variance, w):
        centres, stray = mean + posterior.means[speakers] @ w.T, w - shared[0]
        traces = 40 * 0.2 * (w**2).sum(axis=1) + prior * np.diag(
            stray @ posterior.scatter() @ stray.T
        )
        return norm.logpdf(frames, centres, np.sqrt(variance)).sum() - (traces / variance).sum() / 2

    fitted = [tied.means[0, 0], tied.variances[0, 0], loading[0, 0]]
    score = regression.bound(regression.rows(rows, speakers).sum(axis=0, keepdims=True))[0]
    assert score == pytest.approx(bound(*fitted), abs=1e-3)
    for index, step in itertools.product(range(3), (-0.02, 0.02)):
        assert bound(*(x + step * (i == index) for i, x in enumerate(fitted))) < bound(*fitted)
