import typing

from .base.errors import SonorantError as SonorantError
from .base.errors import SonorantWarning as SonorantWarning
from .measuring.doctor import doctor as doctor
from .measuring.evaluation import evaluate as evaluate
from .measuring.evaluation import measure as measure
from .measuring.pairs import paired as paired
from .measuring.reports import inspect as inspect
from .measuring.reports import plugins as plugins
from .measuring.reports import pronounce as pronounce
from .measuring.reports import voices as voices
from .measuring.validation import validate as validate
from .plugging.registry import register as register
from .running.pruning import cache as cache
from .speaking.draft import Draft as Draft
from .speaking.loading import export as export
from .speaking.loading import load as load
from .speaking.speech import Span as Span
from .speaking.speech import Speech as Speech
from .speaking.speech import Timings as Timings
from .speaking.voice import Voice as Voice
from .training.adaptation import adapt as adapt
from .training.alignment import align as align
from .training.fitting import fit as fit
from .training.pipeline import train as train

def __getattr__(name: str) -> typing.Any: ...
