"""Statistical parametric speech synthesis.

    speech = sonorant.load().say("Hello.")

Names load on first use, so that speaking imports no training code.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sonorant.alignment import align
    from sonorant.comparison import compare
    from sonorant.errors import SonorantError, SonorantWarning
    from sonorant.evaluation import evaluate
    from sonorant.loading import export, load
    from sonorant.registry import register
    from sonorant.reports import inspect, plugins, pronounce
    from sonorant.serving import serve
    from sonorant.speech import Span, Speech, Timings
    from sonorant.training.adaptation import adapt
    from sonorant.training.pipeline import train
    from sonorant.validation import validate
    from sonorant.voice import Voice

__all__ = [
    "SonorantError",
    "SonorantWarning",
    "Span",
    "Speech",
    "Timings",
    "Voice",
    "adapt",
    "align",
    "compare",
    "evaluate",
    "export",
    "inspect",
    "load",
    "plugins",
    "pronounce",
    "register",
    "serve",
    "train",
    "validate",
]

_HOMES = {
    "SonorantError": "errors",
    "SonorantWarning": "errors",
    "Span": "speech",
    "Speech": "speech",
    "Timings": "speech",
    "Voice": "voice",
    "adapt": "training.adaptation",
    "align": "alignment",
    "compare": "comparison",
    "evaluate": "evaluation",
    "export": "loading",
    "inspect": "reports",
    "load": "loading",
    "plugins": "reports",
    "pronounce": "reports",
    "register": "registry",
    "serve": "serving",
    "train": "training.pipeline",
    "validate": "validation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sonorant' has no attribute {name!r}")
    return getattr(importlib.import_module(f"sonorant.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
