"""Linear dynamical models (Tsiaras and others, 2016)."""

from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("acoustic", "ldm", "sonorant_ldm.acoustic:Ldm"),
        Lazy("trainer", "ldm", "sonorant_ldm.trainer:LdmTrainer"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    # The poster applies GV to the mel-cepstrum alone.
    generator = {"name": "gv", "streams": {"lf0": 0.0}}
    trainers = ["hsmm", "ldm"]
    return {
        "ldm": {"preset": "hmm", "acoustic": "ldm", "trainers": trainers, "generator": generator}
    }
