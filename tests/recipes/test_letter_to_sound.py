"""The letter-to-sound model and its training."""

import itertools

import numpy as np
import pytest

from recipes.letter_to_sound.align import align
from recipes.letter_to_sound.train import error_rates, gradients, split_lexicon, train
from sonorant_english.lts import model as lts


@pytest.fixture(scope="module")
def lexicons():
    return split_lexicon()


def test_the_bundled_model_says_held_out_words(lexicons):
    held_out = lexicons[1]
    guesses = {word: lts.load().pronounce(word) for word in list(held_out)[::20]}
    phone, word = error_rates(guesses, held_out, stress=False)
    assert phone < 0.09
    assert word < 0.36
    assert all(guess.count("1") == 1 for guess in guesses.values())


def test_errors_are_counted_against_the_nearest_variant():
    lexicon = {"a": ["K AE1 T", "K AA1 T"], "b": ["D AO1 G"]}
    guesses = {"a": "K AA1 T", "b": "D AO0"}
    assert error_rates(guesses, lexicon, stress=False) == (1 / 6, 0.5)
    assert error_rates(guesses, lexicon, stress=True) == (2 / 6, 0.5)
    assert error_rates({"a": "", "b": "D AO1 G Z"}, lexicon, stress=True) == (4 / 6, 1)


def test_alignment_finds_silent_and_double_letters(lexicons):
    entries = [(word, own[0].split()) for word, own in list(lexicons[0].items())[::60]]
    aligned = dict(align([*entries, ("knox", ["N", "AA1", "K", "S"])]))
    assert aligned["knox"] == ["", "N", "AA1", "K S"]


def test_gradients_match_finite_differences():
    random = np.random.default_rng(0)
    shapes = list(itertools.pairwise([6, 5, 3]))
    model = lts.LetterToSound(
        ["", "K", "T"],
        random.normal(size=(4, 2)),
        [random.normal(size=shape) for shape in shapes],
        [random.normal(size=shape[1]) for shape in shapes],
    )
    inputs, targets = random.integers(4, size=(7, 3)), random.integers(3, size=7)

    def loss():
        return -model.activations(inputs)[-1][np.arange(7), targets].mean()

    parameters = [model.embedding, *model.weights, *model.biases]
    for parameter, slope in zip(parameters, gradients(model, inputs, targets), strict=True):
        direction, start = random.normal(size=parameter.shape), loss()
        parameter += 1e-7 * direction
        assert (loss() - start) / 1e-7 == pytest.approx((slope * direction).sum(), rel=1e-4)


def test_training_is_repeatable(lexicons, tmp_path):
    few = dict(list(lexicons[0].items())[::200])
    for name in "ab":
        train(few, epochs=1).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert "K" in lts.load(tmp_path / "a").sounds
