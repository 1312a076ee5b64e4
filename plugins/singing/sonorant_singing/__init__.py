"""Singing from a score: by rule with any voice, or with a voice that was trained on songs."""

from typing import TYPE_CHECKING, Any

import lazy_loader

from sonorant.api import Lazy, Performer, hookimpl

if TYPE_CHECKING:
    from sonorant_singing.performance import sing, stream

__all__ = ["sing", "stream"]
# The functions load on first use, since every command imports this package.
__getattr__, _, _ = lazy_loader.attach(__name__, submod_attrs={"performance": __all__})

SUFFIXES = (".musicxml", ".mxl", ".xml", ".mid", ".midi", ".kar")


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("frontend", "score", "sonorant_singing.singer.frontend:ScoreFrontend"),
        Lazy("acoustic", "sung", "sonorant_singing.singer.acoustic:Sung"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    # The GV of log F0 is the tune's, and must not be stretched.
    generator = {"name": "gv", "streams": {"lf0": 0.0}}
    speaking = {"frontend": "score", "acoustic": "sung", "generator": generator}
    return {"singing": {"preset": "hmm", **speaking, "trainers": ["timed"], "also": []}}


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {"sing": "sonorant_singing.command:command"}


@hookimpl
def sonorant_layouts() -> dict[str, str]:
    return {"scores": "sonorant_singing.singer.layout:entries"}


@hookimpl
def sonorant_performers() -> dict[str, Performer]:
    module = "sonorant_singing.performance"
    return {"score": Performer(f"{module}:perform", SUFFIXES, f"{module}:choices")}
