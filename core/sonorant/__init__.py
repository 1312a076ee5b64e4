"""Statistical parametric speech synthesis.

    speech = sonorant.load().say("Hello.")

Names load on first use, so that speaking imports no training code.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sonorant.base.errors import SonorantError, SonorantWarning
    from sonorant.measuring.comparison import compare
    from sonorant.measuring.evaluation import evaluate
    from sonorant.measuring.reports import inspect, plugins, pronounce, voices
    from sonorant.measuring.resynthesis import resynthesize
    from sonorant.measuring.scoring import score
    from sonorant.measuring.validation import validate
    from sonorant.plugging.registry import register
    from sonorant.running.pruning import cache
    from sonorant.serving.recording.server import record
    from sonorant.serving.server import serve
    from sonorant.speaking.draft import Draft
    from sonorant.speaking.loading import export, load
    from sonorant.speaking.speech import Span, Speech, Timings
    from sonorant.speaking.voice import Voice
    from sonorant.training.adaptation import adapt
    from sonorant.training.alignment import align
    from sonorant.training.pipeline import train

__all__ = [
    "Draft",
    "SonorantError",
    "SonorantWarning",
    "Span",
    "Speech",
    "Timings",
    "Voice",
    "adapt",
    "align",
    "cache",
    "compare",
    "evaluate",
    "export",
    "inspect",
    "load",
    "plugins",
    "pronounce",
    "record",
    "register",
    "resynthesize",
    "score",
    "serve",
    "train",
    "validate",
    "voices",
]

_HOMES = {
    "Draft": "speaking.draft",
    "SonorantError": "base.errors",
    "SonorantWarning": "base.errors",
    "Span": "speaking.speech",
    "Speech": "speaking.speech",
    "Timings": "speaking.speech",
    "Voice": "speaking.voice",
    "adapt": "training.adaptation",
    "align": "training.alignment",
    "cache": "running.pruning",
    "compare": "measuring.comparison",
    "evaluate": "measuring.evaluation",
    "export": "speaking.loading",
    "inspect": "measuring.reports",
    "load": "speaking.loading",
    "plugins": "measuring.reports",
    "pronounce": "measuring.reports",
    "record": "serving.recording.server",
    "register": "plugging.registry",
    "resynthesize": "measuring.resynthesis",
    "score": "measuring.scoring",
    "serve": "serving.server",
    "train": "training.pipeline",
    "validate": "measuring.validation",
    "voices": "measuring.reports",
}
_PUBLIC_MODULES = ("api", "cli", "context", "maths", "testing", "training")


def __getattr__(name: str) -> Any:
    if name in _PUBLIC_MODULES:
        return importlib.import_module(f"sonorant.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'sonorant' has no attribute {name!r}")
    return getattr(importlib.import_module(f"sonorant.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
