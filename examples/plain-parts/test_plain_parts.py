from sonorant.testing import conformance_tests

test_conformance = conformance_tests("linear", "even", "smooth", "sines")
