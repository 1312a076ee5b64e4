"""Plausible mistakes, made on top of bundled components, and odd plugins that are sound."""

import pytest

from sonorant.testing import conformance_tests
from sonorant.testing.laws import laws_for
from sonorant.testing.runner import run_law
from sonorant.testing.subject import Subject
from unusual import UNUSUAL
from wrong import WRONG

pytestmark = pytest.mark.slow

test_unusual_components_pass = conformance_tests(*UNUSUAL)


@pytest.mark.parametrize(("cls", "name"), WRONG, ids=[cls.__name__ for cls, _ in WRONG])
def test_a_law_catches_it(cls, name):
    (law,) = (law for law in laws_for(cls) if law.name == name)
    failure = run_law(Subject(cls), law, 0, shrink=0).failure
    assert failure
    assert "no exception" not in failure
