"""Mixtures of Gaussians in each state, and generation by EM (Tokuda and others, 2000)."""

from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("acoustic", "mixture", "sonorant_mixture.acoustic:MixtureModel"),
        Lazy("generator", "em", "sonorant_mixture.generator:ExpectationMaximisation"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    generator = {"name": "em", "gv": 1.0}
    return {"mixture": {"preset": "hmm", "acoustic": "mixture", "generator": generator}}
