"""The conformance kit: small named laws that every component must keep.

test_conformance = sonorant.testing.conformance_tests(MyGenerator)
"""

from sonorant.testing import strategies
from sonorant.testing.runner import Outcome, check, conformance_tests
from sonorant.testing.tiny import TinyCorpus, tiny_voice
from sonorant.testing.trials import HasTrialOptions, HasTrialParts

__all__ = [
    "HasTrialOptions",
    "HasTrialParts",
    "Outcome",
    "TinyCorpus",
    "check",
    "conformance_tests",
    "strategies",
    "tiny_voice",
]
