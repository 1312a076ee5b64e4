"""The variational bound, against enumeration of every path and exact integration over a."""

import itertools

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm

from sonorant.context import Forest, TiedGaussians
from sonorant.maths import STATIC
from sonorant_favoice.estimation import FactorModel, Posterior, Regression
from sonorant_favoice.expected import ExpectedHsmm
from sonorant_hmm.hsmm import DURATIONS, Hsmm, Sentence, Space
from sonorant_hmm.hsmm.lattice import Graph

rngs = st.builds(np.random.default_rng, st.integers(0, 2**32))
betas = st.just(1.0) | st.floats(0.05, 1)
priors = st.just(0.0) | st.floats(0.1, 10)


@st.composite
def phones(draw, most_speakers=1):
    """Draw the model of one phone, and each speaker's frames `(frames, dims)` of it."""
    states, dims, factors = (draw(st.integers(1, 3)) for _ in range(3))
    rng, scale = draw(rngs), draw(st.floats(0.1, 1.5))
    forest, shape = Forest.join([Forest.leaf()] * states), (states, 1, dims)
    x = TiedGaussians(forest, rng.normal(size=shape), rng.uniform(0.5, 2, shape))
    tied = {"x": x, DURATIONS: TiedGaussians(Forest.leaf(), *rng.uniform(1, 3, (2, 1, states)))}
    loadings = {n: rng.normal(0, scale, (*t.means.shape, factors)) for n, t in tied.items()}
    lengths = draw(st.lists(st.integers(states, 7), min_size=1, max_size=most_speakers))
    model = FactorModel(Hsmm((Space("x", dims, False, STATIC),), tied), loadings)
    return model, [rng.normal(size=(frames, dims)) for frames in lengths]


def any_posterior(rng, speakers, factors):
    roots = rng.normal(0, 0.4, (speakers, factors, factors))
    covariances = roots @ roots.swapaxes(1, 2) + 0.05 * np.eye(factors)
    return Posterior(rng.normal(size=(speakers, factors)), covariances)


def paths(model, frames):
    every = itertools.product(range(1, len(frames) + 1), repeat=model.centre.states)
    return [durations for durations in every if sum(durations) == len(frames)]


def stacked(model, frames, path):
    """All that is observed on a path as one vector, with its μ, diagonal Σ and W."""
    x, d = model.centre.tied["x"], model.centre.tied[DURATIONS]
    states = np.repeat(range(len(path)), path)
    pairs = (frames, path), (x.means[states], d.means), (x.variances[states], d.variances)
    loading = [model.loadings["x"][states], model.loadings[DURATIONS]]
    return (
        *(np.concatenate([np.ravel(values) for values in pair]) for pair in pairs),
        np.vstack([w.reshape(-1, w.shape[-1]) for w in loading]),
    )


def expect(model, takes, posterior, beta, prior=0):
    """Return the bound, and the sums `(speakers, leaves, columns)` of Q(S)."""
    graph = Graph.chain(["a"], model.centre.states)
    sentence = Sentence(graph, np.zeros((1, 0), bool), np.ones(1, bool), np.zeros(1))
    each = [
        ExpectedHsmm.at(model, mean, covariance, beta).expect(sentence, {"x": frames}, np.inf)
        for frames, mean, covariance in zip(takes, *attrs.astuple(posterior), strict=True)
    ]
    bound = sum(value for value, _ in each) / beta + posterior.free_energy(beta)
    bound -= prior * np.vdot(model.straying(), posterior.scatter()) / 2
    return bound, {name: np.array([sums[name] for _, sums in each]) for name in model.loadings}


@given(phones(), betas, rngs)
def test_state_posteriors_use_the_expectation_with_its_trace(phone, beta, rng):
    model, (frames,) = phone
    factors = model.loadings["x"].shape[-1]
    posterior = any_posterior(rng, 1, factors)
    # The ends of the ellipsoid's axes have the mean and covariance, so they integrate a quadratic.
    axes = np.sqrt(factors) * np.linalg.cholesky(posterior.covariances[0]).T
    points, scores = posterior.means + np.vstack([axes, -axes]), []
    for path in paths(model, frames):
        observed, means, variances, loading = stacked(model, frames, path)
        densities = norm.logpdf(observed, means + points @ loading.T, np.sqrt(variances))
        scores.append(beta * densities.sum(axis=1).mean())
    entropy = multivariate_normal(cov=posterior.covariances[0]).entropy()
    free_energy = norm.logpdf(points).sum(axis=1).mean() + entropy / beta
    bound, sums = expect(model, [frames], posterior, beta)
    assert bound == pytest.approx(logsumexp(scores) / beta + free_energy)
    shares = np.exp(scores - logsumexp(scores))
    assert sums["x"][0, :, 0] == pytest.approx(shares @ paths(model, frames), abs=1e-6)


@given(phones(), rngs)
def test_the_bound_rises_towards_the_exact_likelihood_and_meets_it_on_one_path(phone, rng):
    model, (frames,) = phone
    every = (stacked(model, frames, path) for path in paths(model, frames))
    exact = [multivariate_normal(m, np.diag(v) + w @ w.T).logpdf(o) for o, m, v, w in every]
    posterior, bounds = any_posterior(rng, 1, model.loadings["x"].shape[-1]), []
    for _ in range(6):
        bound, sums = expect(model, [frames], posterior, 1)
        bounds.append(bound)
        posterior = model.posterior(sums)
    assert np.diff([*bounds, logsumexp(exact)]).min() > -1e-6
    if len(exact) == 1:
        assert bounds[1] == pytest.approx(exact[0])


@settings(max_examples=12)
@given(phones(), betas, priors, rngs)
def test_the_update_of_the_factors_maximises_the_bound(phone, beta, prior, rng):
    model, takes = phone
    posterior = any_posterior(rng, 1, model.loadings["x"].shape[-1])
    for _ in range(40):
        posterior = model.posterior(expect(model, takes, posterior, beta)[1], beta, prior)
    best = expect(model, takes, posterior, beta, prior)[0]
    (means, covariances), step = attrs.astuple(posterior), rng.normal(size=posterior.means.shape)
    for size in (-0.03, 0.03):
        for nearby in ((means + size * step, covariances), (means, (1 + size) * covariances)):
            assert expect(model, takes, Posterior(*nearby), beta, prior)[0] < best


@settings(max_examples=30)
@given(phones(most_speakers=4), betas, priors, rngs)
def test_em_over_speakers_and_parameters_never_lowers_the_bound(phone, beta, prior, rng):
    (model, takes), bounds = phone, []
    posterior = any_posterior(rng, len(takes), model.loadings["x"].shape[-1])
    for _ in range(5):
        bound, sums = expect(model, takes, posterior, beta, prior)
        bounds.append(bound)
        posterior, tied, loadings = model.posterior(sums, beta, prior), {}, {}
        for space in model.centre.modelled:
            name, old = space.name, model.centre.tied[space.name]
            regression = Regression(space, np.array(0.3), posterior, prior, model.shared(space))
            tied[name], loadings[name] = regression.fit(old.forest, sums[name], old)
        model = FactorModel(Hsmm(model.centre.spaces, tied), loadings)
    assert np.diff(bounds).min() > -1e-4
    assert bounds[-1] > bounds[0]


@given(
    st.lists(st.integers(1, 9), min_size=1, max_size=4), st.integers(1, 3), st.integers(1, 3),
    priors, rngs,
)  # fmt: skip
def test_a_leafs_score_in_a_tree_is_its_part_of_the_bound(counts, dims, factors, prior, rng):
    space, speakers = Space("x", dims, False, STATIC), np.repeat(range(len(counts)), counts)
    frames = rng.normal(size=(len(speakers), dims))
    posterior, floor = any_posterior(rng, len(counts), factors), 0.05
    shared, rows = rng.normal(size=(1, dims, factors)), space.rows({"x": frames})
    regression = Regression(space, np.array(floor), posterior, prior, shared)
    sums = np.array([rows[speakers == r].sum(axis=0, keepdims=True) for r in range(len(counts))])
    tied, loading = regression.fit(Forest.leaf(), sums, space.pooled(rows.sum(axis=0)))
    scatter = posterior.means.T @ posterior.means + posterior.covariances.sum(axis=0)

    def bound(mean, variance, w):
        centres, stray = mean + posterior.means[speakers] @ w.T, w - shared[0]
        unsure = w @ posterior.covariances[speakers].sum(axis=0) @ w.T
        traces = np.diag(unsure + prior * stray @ scatter @ stray.T)
        return norm.logpdf(frames, centres, np.sqrt(variance)).sum() - (traces / variance).sum() / 2

    fitted = [tied.means[0, 0], tied.variances[0, 0], loading[0, 0]]
    score = regression.bound(regression.rows(rows, speakers).sum(axis=0, keepdims=True))[0]
    assert score == pytest.approx(best := bound(*fitted), abs=1e-3)
    for index, step in itertools.product(range(3), (-0.02, 0.02)):
        mean, variance, w = (x + step * (i == index) for i, x in enumerate(fitted))
        assert bound(mean, np.maximum(variance, floor), w) <= best
