import re

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

import sonorant
from matrix import cells, claims
from sonorant import SonorantError
from sonorant.api import Phones
from sonorant.context import tied_streams
from sonorant.maths import DELTAS, STATIC
from sonorant.testing import TinyCorpus, tiny_voice
from sonorant_gv.training import GvTrajectory, GvTrajectoryOptions, SquaredError
from sonorant_hmm.trajectory import Criterion, GvPenalty, Trajectory, TrajectoryOptions
from sonorant_hmm.trajectory.passes import Layer, evaluate
from support import QUICK, ROOT, dense_system

WIDE = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2))


@st.composite
def utterances(draw):
    """Draw a criterion's arguments, a term for the GV, and a term for the error."""
    speech = np.array(draw(st.lists(st.booleans(), min_size=1, max_size=8)))
    frames, dims = len(speech), draw(st.integers(1, 2))
    windows = draw(st.sampled_from([DELTAS, STATIC, WIDE]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    means, logs = rng.normal(size=(2, frames, len(windows), dims))
    root, natural = rng.normal(size=(dims, dims)), rng.normal(size=(frames, dims))
    gv = GvPenalty(draw(st.floats(0.01, 2)), root @ root.T + np.eye(dims))
    error = SquaredError(rng.uniform(0.5, 2, dims))
    return (means, np.exp(logs), windows, natural, speech), gv, error


@settings(max_examples=20)
@given(utterances(), st.booleans(), st.booleans())
def test_gradients_equal_finite_differences(utterance, by_likelihood, with_gv):
    (means, precisions, *rest), gv, error = utterance
    criterion = Criterion(by_likelihood, (error,) * (not by_likelihood) + (gv,) * with_gv)
    point = np.stack([means, np.log(precisions)])
    steps = 1e-6 * np.eye(point.size).reshape(-1, *point.shape)
    up, down = ([criterion(x, np.exp(y), *rest)[0] for x, y in point + s] for s in (steps, -steps))
    expected = (np.subtract(up, down) / 2e-6).reshape(point.shape)
    np.testing.assert_allclose(criterion(means, precisions, *rest)[1:], expected, 1e-5, 1e-5)


@given(utterances())
def test_equation_45_and_the_generation_error_equal_dense_gaussians(utterance):
    arguments, gv, error = utterance
    means, precisions, windows, natural, speech = arguments
    likelihood, generated = 0, np.empty_like(natural)
    for d, track in enumerate(natural.T):
        matrix, vector = dense_system(means[..., d], precisions[..., d], windows)
        generated[:, d] = np.linalg.solve(matrix, vector)
        likelihood += multivariate_normal.logpdf(track, generated[:, d], np.linalg.inv(matrix))
    assert Criterion()(*arguments)[0] == pytest.approx(likelihood)
    squares = (np.square(generated - natural) / error.variances).sum()
    assert Criterion(False, (error,))(*arguments)[0] == pytest.approx(-squares / 2)
    if speech.sum() > 1:
        variances = (track[speech].var(axis=0) for track in (natural, generated))
        term = multivariate_normal.logpdf(*variances, np.linalg.inv(gv.precision))
        likelihood += gv.weight * speech.sum() * term
    assert Criterion(True, (gv,))(*arguments)[0] == pytest.approx(likelihood)


@pytest.fixture(scope="module")
def tiny():
    model = tiny_voice({"generator": "ml"}).model
    return model, TinyCorpus().training_set(model)


@pytest.mark.parametrize("factors", [(), (0.7, -1.5)])
def test_tied_gradients_across_unvoiced_gaps(tiny, factors):
    model, data = tiny
    tied, windows = tied_streams(model.parts["acoustic.hmm"], model)["lf0"]
    layer = Layer("lf0", tied.forest, tied.means.shape, windows, model.questions, data.scratch)
    paths = layer(data.examples[:3])[0]
    criterion = Criterion(True, (GvPenalty(0.5, np.array([[1e4]])),))
    loadings = np.random.default_rng(9).normal(0, 0.01, (len(factors), *tied.means.shape))
    point = np.stack([tied.means, np.log(tied.precisions()), *loadings])
    gradient = evaluate(paths, point, windows, criterion, factors)[1]
    for seed in range(5):
        step = 1e-7 * np.random.default_rng(seed).normal(size=point.shape)
        up, down = (
            evaluate(paths, point + s, windows, criterion, factors)[0] for s in (step, -step)
        )
        assert (up - down) / 2 == pytest.approx(np.vdot(gradient, step), rel=1e-4)


def gv_error(model, data):
    voice, errors = sonorant.Voice(model), []
    for example in data.examples:
        phones, speech = (
            Phones.ask(model.questions, example.utterance),
            example.utterance.speech(example.durations),
        )
        tracks = voice.generate(phones, example.durations), example.features()
        errors.append(np.log([track["mgc"][speech].var(axis=0) for track in tracks]))
    return np.abs(np.diff(errors, axis=1)).mean()


def test_gv_training_brings_the_generated_variance_nearer(tiny):
    model, data = tiny
    plain = Trajectory(TrajectoryOptions(held_out=0.0), model).train(data)
    constrained = GvTrajectory(GvTrajectoryOptions(held_out=0.0, weight=1.0), model).train(data)
    errors = [gv_error(model.with_parts(trained.parts), data) for trained in (plain, constrained)]
    assert errors[1] < 0.8 * errors[0]


def test_the_criterion_in_the_docs_trains_a_network(registered):
    page = (ROOT / "docs/how-to/extend-hmm.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names := {"__name__": __name__})
    registered(names["Robust"])
    voices = (cells.trained({"acoustic": "mlp", **more}) for more in ({}, {"trainer": "robust"}))
    before, after = (claims.error(voice, cells.corpus()) for voice in voices)
    assert after < before


def test_held_out_utterances_stop_it(tiny):
    model, data = tiny
    options = TrajectoryOptions(iterations=60, held_out=0.4, patience=1)
    stopped, free = (
        len(Trajectory(o, model).train(data).objective["mgc"])
        for o in (options, attrs.evolve(options, held_out=0.0))
    )
    assert stopped < free / 2


@pytest.mark.filterwarnings("ignore:only .* minutes")
def test_the_preset_runs_the_chain_on_cached_stages(trained, corpus, caplog):
    caplog.set_level("INFO", "sonorant")
    short = {"trajectory.iterations": 6, "gv-trajectory.iterations": 6}
    voice = sonorant.train(corpus, config="gv-trained", overrides=QUICK | short, jobs=1)
    assert "trainer.hsmm: taken from the work folder" in caplog.text
    plain = sonorant.train(corpus, config="hmm", overrides=QUICK, jobs=1)
    before = sonorant.evaluate(
        plain, corpus, overrides={"generator": "ml"}, include_trained=True, jobs=1
    )
    after = sonorant.evaluate(voice, corpus, include_trained=True, jobs=1)
    for measure in ("trajectory_log_likelihood", "gv_log_likelihood", "gv_ratio"):
        assert after[measure] > before[measure]
    with pytest.raises(SonorantError, match="trainer 'gv-trajectory', which is missing"):
        sonorant.load(trained, {"generator": "gv-trained"})
