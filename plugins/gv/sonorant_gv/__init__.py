"""Global variance in generation and in training (Toda 2011)."""

from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("generator", "gv", "sonorant_gv.generator:GlobalVariance"),
        Lazy("generator", "gv-trained", "sonorant_gv.closed_form:GvTrained"),
        Lazy("generator", "postfilter", "sonorant_gv.closed_form:Postfilter"),
        Lazy("trainer", "gv-trajectory", "sonorant_gv.training:GvTrajectory"),
        Lazy("trainer", "mge", "sonorant_gv.training:GenerationError"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    trainers = ["hsmm", "trajectory", "gv-trajectory", "compact"]
    return {"gv-trained": {"preset": "hmm", "trainers": trainers, "generator": "gv-trained"}}
