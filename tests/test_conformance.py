import sonorant
from sonorant.testing import conformance_tests

test_built_in = conformance_tests(
    *(f"{c['interface']}.{c['name']}" for c in sonorant.plugins()["components"])
)
