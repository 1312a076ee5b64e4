"""`gv` on an LDM is the method of the poster, though the generator knows nothing of LDMs."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from sonorant.api import Phones, Scene
from sonorant.testing import tiny_voice
from sonorant.testing.tiny import WORDS
from sonorant_hmm.parts import read_variances
from sonorant_ldm.acoustic import SLACK
from support import gv_of


def test_the_posters_worked_example(tmp_path):
    fitted = gv_of(tmp_path, np.array([[0.1848], [0.225], [0.3533]]), np.zeros((3, 0), bool))
    mean, precision = fitted.parameters(None, False)
    assert mean[0] == pytest.approx(0.2543, abs=1e-4)
    assert 1 / precision[0, 0] == pytest.approx(0.007745, abs=1e-6)


@functools.cache
def ldm_voice():
    ours = {"generator.short": 0, "generator.context": False, "generator.headroom": 0}
    return tiny_voice({"acoustic": "ldm", **ours})


@st.composite
def cases(draw):
    """Draw a voice with some GV weight, the Gaussian and the scene of a word, and L."""
    weight, rng = draw(st.floats(0.05, 3)), np.random.default_rng(draw(st.integers(0, 2**32)))
    voice = ldm_voice().configured({"generator.weight": weight})
    utterance = next(voice.frontend.utterances(draw(st.sampled_from(WORDS))))
    phones, stream = Phones.ask(voice.model.questions, utterance), voice.model.layout.streams[0]
    durations = rng.integers(1, draw(st.integers(1, 3)) + 1, (len(phones), 5))
    gaussian = voice.acoustic.gaussians(phones, durations)["mgc"]
    mean, precision = read_variances(voice.model)["mgc"].parameters(None, False)
    path, noise = gaussian.means[:, 0], voice.acoustic.systems["mgc"].output.noise

    def poster(flat):
        """L with ω = SLACK times the weight, over SLACK."""
        y = flat.reshape(path.shape)
        error = y.var(axis=0) - mean
        gv = SLACK * weight * len(y) / 2 * error @ precision @ error
        return (-((y - path) ** 2 / noise).sum() / 2 - gv) / SLACK

    return voice, gaussian, Scene(stream, phones, np.ones(len(path), bool)), poster


@settings(max_examples=15)
@given(cases(), st.floats(0.01, 1))
def test_the_objective_is_the_posters_less_a_constant(case, deviation):
    voice, gaussian, scene, poster = case
    path = gaussian.means[:, 0]
    points = np.random.default_rng(0).normal(path, deviation, (3, *path.shape))
    gaps = [voice.generator.objective(gaussian, scene, y) - poster(y) for y in points]
    assert gaps == pytest.approx([gaps[0]] * 3)


@settings(max_examples=10)
@given(cases())
def test_steepest_ascent_follows_the_gradient_by_finite_differences(case):
    voice, gaussian, scene, poster = case
    options = {"generator.method": "steepest", "generator.start": "ml", "generator.steps": 1}
    start = gaussian.means[:, 0]
    step = voice.configured(options).generator.generate(gaussian, scene) - start
    gradient = approx_fprime(start.ravel(), poster, 1e-7).reshape(start.shape)
    # Each dimension has a step size of its own.
    unit = [x / np.linalg.norm(x, axis=0) for x in (step, gradient)]
    np.testing.assert_allclose(*unit, atol=1e-3)


@settings(max_examples=10)
@given(cases())
def test_generation_ends_where_the_gradient_vanishes(case):
    voice, gaussian, scene, poster = case
    best = voice.configured({"generator.steps": 200}).generator.generate(gaussian, scene)
    slopes = [np.abs(approx_fprime(y.ravel(), poster, 1e-7)).max() for y in (best, gaussian.means)]
    assert slopes[0] < 1e-3 * slopes[1]
