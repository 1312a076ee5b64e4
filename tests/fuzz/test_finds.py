"""The fuzzer's targets on their seeds. An input that makes it fail belongs here too."""

import pytest

from fuzz import targets
from sonorant.api import decode
from sonorant_corpora.layouts import manifests

SEEDS = targets.seeds()


@pytest.mark.parametrize("target", SEEDS, ids=lambda target: target.__name__)
def test_the_seeds_are_valid(target):
    assert [target(seed) for seed in SEEDS[target]] == [None] * len(SEEDS[target])


def test_a_manifest_with_stray_nuls_has_its_line_refused():
    (row,) = manifests.parse(decode(b'\xef\xba\xbf\0"\xef\xba\xbf\0"')).rows
    assert row.fault == "expected a JSON object"
