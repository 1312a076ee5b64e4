"""The autoregressive HMM (Shannon, Zen and Byrne, 2013), written with public names alone."""

from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [Lazy("acoustic", "arhmm", "sonorant_arhmm.acoustic:AutoregressiveHmm")]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    return {"arhmm": {"preset": "hmm", "acoustic": "arhmm"}}
