"""The fuzzer's targets on their seeds. An input that makes it fail belongs here too."""

import pytest

from fuzz import targets
from sonorant import SonorantError

SEEDS = targets.seeds()


@pytest.mark.parametrize("target", SEEDS, ids=lambda target: target.__name__)
def test_the_seeds_are_valid(target):
    assert [target(seed) for seed in SEEDS[target]] == [None] * len(SEEDS[target])


FINDS = [(targets.json_lines, b'\xef\xba\xbf\0"\xef\xba\xbf\0"')]


@pytest.mark.parametrize(("target", "data"), FINDS)
def test_what_once_crashed_is_refused(target, data):
    with pytest.raises(SonorantError):
        target(data)
