"""`gv` on an LDM is the method of the poster, though the generator knows nothing of LDMs."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from sonorant.api import Phones, Scene
from sonorant.testing import tiny_voice
from sonorant_hmm.parts import read_variances
from sonorant_ldm.acoustic import SLACK
from support import gv_of


def test_the_posters_worked_example(tmp_path):
    fitted = gv_of(tmp_path, np.array([[0.1848], [0.225], [0.3533]]), np.zeros((3, 0), bool))
    mean, precision = fitted.parameters(None, False)
    assert mean[0] == pytest.approx(0.2543, abs=1e-4)
    assert 1 / precision[0, 0] == pytest.approx(0.007745, abs=1e-6)


@pytest.fixture(scope="module")
def case():
    voice = tiny_voice({"acoustic": "ldm", "generator.short": 0, "generator.context": False})
    phones = Phones.ask(voice.model.questions, next(voice.frontend.utterances("Sam saw")))
    durations, stream = np.full((len(phones), 5), 2), voice.model.layout.streams[0]
    gaussian = voice.acoustic.gaussians(phones, durations)["mgc"]
    mean, precision = read_variances(voice.model)["mgc"].parameters(None, False)
    path, noise = gaussian.means[:, 0], voice.acoustic.systems["mgc"].output.noise

    def poster(flat):
        """L with ω = SLACK, over SLACK."""
        y = flat.reshape(path.shape)
        error = y.var(axis=0) - mean
        gv = SLACK * len(y) / 2 * error @ precision @ error
        return (-((y - path) ** 2 / noise).sum() / 2 - gv) / SLACK

    return voice, gaussian, Scene(stream, phones, np.ones(len(path), bool)), poster


def test_the_objective_is_the_posters_less_a_constant(case):
    voice, gaussian, scene, poster = case
    points = gaussian.means[:, 0] + np.random.default_rng(0).normal(0, 0.1, (3, 70, 4))
    gaps = [voice.generator.objective(gaussian, scene, y) - poster(y) for y in points]
    assert gaps == pytest.approx([gaps[0]] * 3)


def test_steepest_ascent_follows_the_gradient_by_finite_differences(case):
    voice, gaussian, scene, poster = case
    options = {"name": "gv", "method": "steepest", "start": "ml", "steps": 1}
    start = gaussian.means[:, 0]
    step = voice.configured({"generator": options}).generator.generate(gaussian, scene) - start
    gradient = approx_fprime(start.ravel(), poster, 1e-7).reshape(start.shape)
    # Each dimension has a step size of its own.
    unit = [x / np.linalg.norm(x, axis=0) for x in (step, gradient)]
    np.testing.assert_allclose(*unit, atol=1e-3)


def test_generation_ends_where_the_gradient_vanishes(case):
    voice, gaussian, scene, poster = case
    best = voice.configured({"generator.steps": 200}).generator.generate(gaussian, scene)
    slopes = [np.abs(approx_fprime(y.ravel(), poster, 1e-7)).max() for y in (best, gaussian.means)]
    assert slopes[0] < 1e-3 * slopes[1]
