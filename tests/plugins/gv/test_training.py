import re

import attrs
import numpy as np
import pytest
from scipy.stats import multivariate_normal

import sonorant
from matrix import cells, claims
from sonorant import SonorantError
from sonorant.api import Phones
from sonorant.context import tied_streams
from sonorant.maths import DELTAS
from sonorant.testing import TinyCorpus, tiny_voice
from sonorant_gv.training import GvTrajectory, GvTrajectoryOptions, SquaredError
from sonorant_hmm.trajectory import Criterion, GvPenalty, Trajectory, TrajectoryOptions
from sonorant_hmm.trajectory.passes import Layer, evaluate
from support import QUICK, ROOT, dense_system

GV = GvPenalty(0.125, np.array([[9.0, 2.0], [2.0, 4.0]]))
ERROR = SquaredError(np.array([0.5, 2.0]))
CRITERIA = {
    "trajectory": Criterion(),
    "gv-trajectory": Criterion(True, (GV,)),
    "mge": Criterion(False, (ERROR,)),
    "mge with gv": Criterion(False, (ERROR, GV)),
}


def finite_differences(function, point):
    steps = 1e-6 * np.eye(point.size).reshape(-1, *point.shape)
    return np.reshape(
        [(function(point + h) - function(point - h)) / 2e-6 for h in steps], point.shape
    )


@pytest.mark.parametrize("windows", [DELTAS, ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2))])
@pytest.mark.parametrize("frames", [1, 3, 11])
@pytest.mark.parametrize("name", CRITERIA)
def test_gradients_equal_finite_differences(name, frames, windows):
    rng = np.random.default_rng(frames)
    point, natural = rng.normal(size=(2, frames, len(windows), 2)), rng.normal(size=(frames, 2))

    def criterion(x):
        return CRITERIA[name](x[0], np.exp(x[1]), windows, natural, np.arange(frames) != 4)

    expected = finite_differences(lambda x: criterion(x)[0], point)
    np.testing.assert_allclose(criterion(point)[1:], expected, atol=1e-6)


def test_equation_45_equals_dense_gaussians():
    rng = np.random.default_rng(0)
    means, precisions = rng.normal(size=(9, 3, 2)), rng.uniform(0.5, 2, (9, 3, 2))
    natural, expected, variances = rng.normal(size=(9, 2)), 0, []
    for d in range(2):
        matrix, vector = dense_system(means[..., d], precisions[..., d], DELTAS)
        generated = np.linalg.solve(matrix, vector)
        expected += multivariate_normal.logpdf(natural[:, d], generated, np.linalg.inv(matrix))
        variances.append(generated.var())
    gv = multivariate_normal.logpdf(natural.var(axis=0), variances, np.linalg.inv(GV.precision))
    value = CRITERIA["gv-trajectory"](means, precisions, DELTAS, natural, np.ones(9, bool))[0]
    assert value == pytest.approx(expected + 0.125 * 9 * gv)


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
    page = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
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
    before = sonorant.evaluate(plain, corpus, overrides={"generator": "ml"}, jobs=1)
    after = sonorant.evaluate(voice, corpus, jobs=1)
    for measure in ("trajectory_log_likelihood", "gv_log_likelihood", "gv_ratio"):
        assert after[measure] > before[measure]
    with pytest.raises(SonorantError, match="trainer 'gv-trajectory', which is missing"):
        sonorant.load(trained, {"generator": "gv-trained"})
