import subprocess
import sys

import attrs
import numpy as np
import pytest

import sonorant
from sonorant.api import Part
from sonorant.training.alignment import aligned_examples
from sonorant_mlp import losses
from sonorant_mlp.adam import Adam
from sonorant_mlp.network import Network, Pass, Rows
from sonorant_mlp.outputs import Head, heads_of
from sonorant_mlp.steps import Loss, units
from sonorant_mlp.storage import layer_shapes
from support import QUICK


@pytest.fixture(scope="module")
def examples(voice, corpus):
    with aligned_examples(voice, corpus, 1, None) as (aligned, _):
        return aligned[:3]


@pytest.fixture
def loss(voice, examples):
    random, layout = np.random.default_rng(0), voice.model.layout
    heads = heads_of(Part(units(examples, layout)), layout)
    weights = {
        name: 0.3 * random.standard_normal((rows, columns)) / np.sqrt(rows - 1)
        for name, (rows, columns) in layer_shapes(voice.model, heads, 6, (1, 2, 1)).items()
    }
    return Loss(voice.model, heads, weights, random, dropout=0.2, variances=False)


def step(loss, examples, **changes):
    fresh = attrs.evolve(loss, random=np.random.default_rng(1), **changes)
    return fresh.step(examples)


@pytest.mark.parametrize("trajectories", [False, True])
def test_gradients_match_finite_differences(loss, examples, monkeypatch, trajectories):
    # The term that trains variances from frames is not part of the loss that is returned.
    monkeypatch.setattr("sonorant_mlp.steps._SPREAD", 0.0)
    if trajectories:
        loss = attrs.evolve(loss, variances=True).through_trajectories(examples, 0.01)
    _, gradients = step(loss, examples)
    assert gradients.keys() == loss.weights.keys()
    for name, gradient in gradients.items():
        move = 1e-6 * gradient / np.linalg.norm(gradient)
        above, below = (
            step(loss, examples, weights={**loss.weights, name: moved})[0]
            for moved in (loss.weights[name] + move, loss.weights[name] - move)
        )
        assert above - below == pytest.approx(2 * np.vdot(gradient, move), rel=0.01), name


def test_utterances_in_a_batch_do_not_see_one_another(loss, examples):
    loss = attrs.evolve(loss, dropout=0, variances=True)
    loss = loss.through_trajectories(examples, 0)
    frames = [example.frames for example in examples]
    alone = [step(loss, [example])[0] for example in examples]
    together = step(loss, examples)[0]
    assert together == pytest.approx(np.average(alone, weights=frames), rel=1e-6)


def test_known_means_and_variances_are_recovered():
    head = Head("x", 0, np.full((1, 2), 5.0), np.full((1, 2), 2.0))
    observed = np.random.default_rng(0).normal([3, 8], [0.5, 3], (4000, 1, 2))
    adam = Adam({"bias": np.zeros(4)}, decay=0)
    for _ in range(500):
        outputs, gradient = np.tile(adam.weights["bias"], (4000, 1)), np.zeros((4000, 4))
        losses.squared_error(head, outputs, observed, np.ones_like(observed), gradient, 1)
        adam.step({"bias": gradient.mean(axis=0)}, 0.02)
    means, precisions = head.gaussian(adam.weights["bias"][None])
    np.testing.assert_allclose(means.ravel(), [3, 8], atol=0.1)
    np.testing.assert_allclose(precisions.ravel() ** -0.5, [0.5, 3], rtol=0.05)


def test_adam_follows_the_published_update():
    gradients = np.random.default_rng(0).standard_normal((5, 3))
    adam, expected, first, second = Adam({"w": np.ones(3)}, decay=0.1), np.ones(3), 0, 0
    for t, gradient in enumerate(gradients, 1):
        adam.step({"w": gradient}, 0.05)
        first, second = 0.9 * first + 0.1 * gradient, 0.99 * second + 0.01 * gradient**2
        change = first / (1 - 0.9**t) / np.sqrt(second / (1 - 0.99**t))
        expected = expected - 0.05 * (change + 0.1 * expected)
    np.testing.assert_allclose(adam.weights["w"], expected)


def test_the_preset_learns_its_corpus(corpus):
    errors = []
    # After 40 epochs, some seeds have not yet begun to learn the durations.
    for epochs in (1, 60):
        overrides = {**QUICK, "mlp.width": 48, "mlp.epochs": epochs, "mlp.rate": 0.01}
        voice = sonorant.train(corpus, config="mlp", overrides=overrides, jobs=1)
        errors.append(
            sonorant.evaluate(
                voice, corpus, overrides={"generator": "ml"}, include_trained=True, jobs=1
            )
        )
    for measure in ("mcd_db", "vuv_error_pct", "duration_rmse_ms"):
        assert errors[1][measure] < 0.7 * errors[0][measure]


@pytest.mark.parametrize(("name", "network"), [("slt-mlp", "mlp"), (None, "conv")])
def test_a_bundled_network_speaks_with_numpy_alone(name, network):
    code = (
        f"import sys, sonorant; voice = sonorant.load({name!r})\n"
        f"assert voice.say('Hello.').seconds > 0.4 and voice.acoustic.name == {network!r}\n"
        "assert not {'scipy', 'torch'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_speaking_runs_the_network_that_was_trained():
    random = np.random.default_rng(0)
    shapes = {"phones.input": (41, 70), "phones.block0": (211, 70), "phones.block1": (211, 70)}
    weights = {name: 0.1 * random.standard_normal(shape) for name, shape in shapes.items()}
    rows = Rows(random.standard_normal((12, 40)), np.ones(12, int))
    trained = Pass(weights, mask=np.ones).level("phones", rows)
    np.testing.assert_allclose(Network(weights).level("phones", rows), trained, atol=1e-4)
