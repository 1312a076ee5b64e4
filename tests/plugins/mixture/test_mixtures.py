import itertools

import attrs
import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

import sonorant
from matrix import cells, claims
from sonorant.api import Gaussian, Mixture, Phones, Scene
from sonorant.maths import DELTAS, most_likely
from sonorant_mixture.estimation import Components, Sample
from sonorant_mixture.fitting import fit_leaf
from sonorant_mixture.generator import EmOptions, ExpectationMaximisation
from sonorant_mixture.options import MixtureOptions
from support import dense_system, window_matrix

EM = ExpectationMaximisation(EmOptions(iterations=200), None)


def random_mixture(seed, frames=5, size=2, dims=1, apart=1.0):
    rng = np.random.default_rng(seed)
    shape = frames, size, len(DELTAS), dims
    offsets, factors = apart * rng.normal(size=shape), rng.uniform(0.5, 2, shape)
    mixture = Mixture(np.arange(frames), rng.dirichlet([2] * size, frames), offsets, factors)
    means, precisions = rng.normal(size=offsets[:, 0].shape), rng.uniform(1, 3, offsets[:, 0].shape)
    return Gaussian(means, precisions, DELTAS, mixture=mixture)


def sequences(gaussian):
    """Each sequence of components, as its log weight, means and precisions `(frames, windows)`."""
    own, frames = gaussian.mixture, np.arange(len(gaussian.means))
    for chosen in itertools.product(range(own.weights.shape[1]), repeat=len(frames)):
        means = gaussian.means + own.offsets[frames, chosen]
        precisions = gaussian.precisions * own.factors[frames, chosen]
        yield np.log(own.weights[frames, chosen]).sum(), means[..., 0], precisions[..., 0]


def joints(gaussian, trajectory):
    w = window_matrix(len(trajectory), DELTAS)
    return np.array(
        [
            weight + norm.logpdf(w @ trajectory[:, 0], means, precisions**-0.5)[w.any(axis=2)].sum()
            for weight, means, precisions in sequences(gaussian)
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_each_iteration_is_that_of_enumerating_every_sequence(seed):
    gaussian = random_mixture(seed)
    systems = [dense_system(m, p, DELTAS) for _, m, p in sequences(gaussian)]
    iterates = list(EM.iterates(gaussian, None))
    assert len(iterates) > 1
    for before, after in itertools.pairwise(iterates):
        joint = joints(gaussian, before)
        assert EM.objective(gaussian, None, before) == pytest.approx(logsumexp(joint))
        shares = np.exp(joint - logsumexp(joint))
        matrix, vector = (np.tensordot(shares, each, 1) for each in zip(*systems, strict=True))
        np.testing.assert_allclose(after[:, 0], np.linalg.solve(matrix, vector), atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_near_components_give_a_result_that_no_one_sequence_beats(seed):
    gaussian = random_mixture(seed, frames=4, apart=0.3)
    solved = (np.linalg.solve(*dense_system(m, p, DELTAS)) for _, m, p in sequences(gaussian))
    best = max(logsumexp(joints(gaussian, own[:, None])) for own in solved)
    assert logsumexp(joints(gaussian, EM.generate(gaussian, None))) > best - 0.02


@pytest.mark.parametrize("seed", range(10))
def test_the_likelihood_of_the_trajectory_never_falls(seed):
    gaussian = random_mixture(seed, frames=40, size=4, dims=3)
    values = [EM.objective(gaussian, None, own) for own in EM.iterates(gaussian, None)]
    assert np.diff(values).min() > -1e-9
    assert values[-1] > values[0] + 1


def test_one_component_is_the_most_likely_trajectory():
    gaussian = random_mixture(0, frames=30, size=1, dims=2)
    own = gaussian.mixture
    means, precisions = gaussian.means + own.offsets[:, 0], gaussian.precisions * own.factors[:, 0]
    np.testing.assert_allclose(EM.generate(gaussian, None), most_likely(means, precisions, DELTAS))


def test_the_likelihood_of_the_frames_never_falls():
    rng = np.random.default_rng(0)
    known = rng.random((300, 4)) < 0.8
    sample = Sample(known * rng.standard_t(3, (300, 4)), known)
    own, values = Components(np.full(3, 1 / 3), rng.normal(size=(3, 4)), np.ones((3, 4))), []
    for _ in range(30):
        own = sample.maximise(sample.expect(own)[0], 0.3)
        values.append(sample.expect(own)[1])
    assert np.diff(values).min() > -1e-9
    assert values[-1] > values[0] + 10


def test_known_components_are_recovered_with_values_missing():
    rng = np.random.default_rng(0)
    means, weights = np.array([[-4.0, 1, 7], [0, -1, 7], [5, 2, 7]]), [0.5, 0.3, 0.2]
    values = means[rng.choice(3, 6000, p=weights)] + [0.5, 1, 0] * rng.normal(size=(6000, 3))
    values[::3, 1] = np.nan
    found, offsets, factors = fit_leaf(values, MixtureOptions(components=3, passes=60, floor=1e-3))
    order = offsets[:, 0].argsort()
    np.testing.assert_allclose(found[order], weights, atol=0.02)
    np.testing.assert_allclose(offsets[order] + np.nanmean(values, axis=0), means, atol=0.1)
    np.testing.assert_allclose(
        np.nanvar(values, 0)[:2] / factors[:, :2], [[0.25, 1]] * 3, rtol=0.15
    )


def mixture_voice(**options):
    return cells.trained({}, acoustic={"name": "mixture", **options}, generator="em")


def test_a_voice_with_one_component_speaks_as_the_hmm_does():
    ours, plain = mixture_voice(components=1), cells.trained({"generator": "ml"})
    for name, track in claims.features(plain).items():
        np.testing.assert_allclose(claims.features(ours)[name], track, atol=1e-9)


def test_with_gv_the_objective_never_falls_and_the_variance_comes_back():
    plain = mixture_voice(components=3, streams=["mgc", "lf0"])
    voice = plain.configured({"generator.gv": 1.0})
    (utterance,) = voice.frontend.utterances(f"{claims.TEXT} {claims.TEXT}")
    phones = Phones.ask(voice.model.questions, utterance)
    durations = voice.duration.durations(phones)
    gaussian = voice.acoustic.gaussians(phones, durations)["mgc"]
    scene = Scene(voice.model.layout.streams[0], phones, utterance.speech(durations))
    tracks = list(voice.generator.iterates(gaussian, scene))
    values = [voice.generator.objective(gaussian, scene, track) for track in tracks]
    assert len(values) > 1
    assert np.diff(values).min() >= 0
    target = voice.model.parts["generator.gv"].array("mgc.overall.means")[0]
    with_gv, without = (
        np.abs(np.log(track[scene.speech].var(axis=0) / target)).mean()
        for track in (tracks[-1], plain.generator.generate(gaussian, scene))
    )
    assert with_gv < without
    assert np.isfinite(voice.say(claims.TEXT).samples).all()


def test_what_would_do_nothing_is_refused(voice):
    with pytest.raises(sonorant.SonorantError, match="'hmm' gives no mixture"):
        voice.configured({"generator": "em", "generator.iterations": 3})
    parts = {key: part for key, part in voice.model.parts.items() if key != "generator.gv"}
    bare = sonorant.Voice(attrs.evolve(voice.configured({"generator": "ml"}).model, parts=parts))
    with pytest.raises(sonorant.SonorantError, match="its option gv needs"):
        bare.configured({"generator": "em", "generator.gv": 1.0})
