"""Combinations of what is installed either speak or are refused with a way out.

One in five is tried. The matrix of parts has every pair.
"""

import itertools
import re

import numpy as np
import pytest

import sonorant
from sonorant import SonorantError
from sonorant.plugging.registry import installed
from sonorant.testing import tiny_voice

KINDS = ("acoustic", "duration", "generator", "vocoder")
COMBINATIONS = [
    dict(zip(KINDS, names, strict=True))
    for names in itertools.product(*map(installed().names, KINDS))
][::5]


@pytest.fixture(scope="module")
def bare():
    """It holds only what the plainest choice needs."""
    return tiny_voice({"generator": "ml"})


@pytest.fixture(scope="module")
def full(bare):
    """It holds the parts of every component."""
    model = bare.model
    for kind in KINDS:
        for name in installed().names(kind):
            parts = tiny_voice({"generator": "ml", kind: name}).model.parts
            model = model.with_parts({k: p for k, p in parts.items() if k not in model.parts})
    return sonorant.Voice(model)


def speaks(voice):
    samples = voice.say("Sam saw the moss.").samples
    return np.isfinite(samples).all() and samples.std() > 1e-4


@pytest.mark.slow
def test_with_all_parts_each_combination_speaks(full):
    # Only one acoustic model at a time can have been trained for `gv-trained`.
    free = [chosen for chosen in COMBINATIONS if chosen["generator"] != "gv-trained"]
    assert [chosen for chosen in free if not speaks(full.configured(chosen))] == []


def test_with_few_parts_a_refusal_gives_the_reason_and_a_choice_that_fits(bare):
    refusals = 0
    for chosen in map(dict, COMBINATIONS):
        for _ in range(len(KINDS) + 1):
            try:
                voice = bare.configured(chosen)
                break
            except SonorantError as error:
                refusals += 1
                pattern = (
                    r"the (\w+) '(.+?)' (?:needs|does not fit).* Choices of \1 that fit: ([\w-]+)"
                )
                kind, refused, offered = re.fullmatch(pattern + ".*", str(error)).groups()
                assert chosen[kind] == refused
                chosen[kind] = offered
        else:
            pytest.fail(f"the choices offered never fit: {chosen}")
        assert speaks(voice)
    assert refusals
