import pytest

import sonorant
from sonorant.testing import conformance_tests

ALL = [f"{c['interface']}.{c['name']}" for c in sonorant.plugins()["components"]]
USUAL = ["frontend.english", "duration.diagonal", "acoustic.hmm", "generator.gv", "vocoder.mlsa"]

test_usual_parts = conformance_tests(*USUAL)
test_other_parts = pytest.mark.slow(conformance_tests(*(key for key in ALL if key not in USUAL)))
