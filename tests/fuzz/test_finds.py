"""The fuzzer's targets on their seeds. An input that makes it fail belongs here too."""

import pytest

from fuzz import targets

SEEDS = targets.seeds()


@pytest.mark.parametrize("target", SEEDS, ids=lambda target: target.__name__)
def test_the_seeds_are_valid(target):
    assert [target(seed) for seed in SEEDS[target]] == [None] * len(SEEDS[target])
