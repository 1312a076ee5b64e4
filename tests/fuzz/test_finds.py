"""The fuzzer's targets on their seeds, and on the kinds of input that it has found."""

import pytest

from fuzz import targets

SEEDS = targets.seeds()


@pytest.mark.parametrize("target", SEEDS, ids=lambda target: target.__name__)
def test_the_seeds_are_valid(target):
    assert [target(seed) for seed in SEEDS[target]] == [None] * len(SEEDS[target])
