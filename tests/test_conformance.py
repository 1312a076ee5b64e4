"""Every law, on every bundled component. None of these is ever marked slow."""

import pytest

from sonorant.plugging.registry import installed
from sonorant.testing import conformance_tests


def laws_of(kind):
    """The components of a kind share drawn inputs and trained parts, so they go to one process."""
    keys = [f"{kind}.{name}" for name in installed().names(kind)]
    return pytest.mark.xdist_group(f"laws-{kind}")(conformance_tests(*keys))


test_frontend = laws_of("frontend")
test_duration = laws_of("duration")
test_acoustic = laws_of("acoustic")
test_generator = laws_of("generator")
test_vocoder = laws_of("vocoder")
test_trainer = laws_of("trainer")
