from . import strategies as strategies
from .runner import Outcome as Outcome
from .runner import check as check
from .runner import conformance_tests as conformance_tests
from .tiny import TinyCorpus as TinyCorpus
from .tiny import tiny_voice as tiny_voice
from .trials import HasTrialOptions as HasTrialOptions
from .trials import HasTrialParts as HasTrialParts
