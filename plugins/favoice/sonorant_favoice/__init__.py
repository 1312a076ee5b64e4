"""Many voices from one model: factor-analysed voices (Kazumi and others), and eigenvoices."""

from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("acoustic", "favoice", "sonorant_favoice.acoustic:FaVoice"),
        Lazy("acoustic", "eigenvoice", "sonorant_favoice.acoustic:Eigenvoice"),
        Lazy("trainer", "fa-em", "sonorant_favoice.trainer:FaEm"),
        Lazy("trainer", "fa-daem", "sonorant_favoice.trainer:FaDaem"),
        Lazy("trainer", "pca", "sonorant_favoice.pca:Pca"),
        Lazy("trainer", "factors", "sonorant_favoice.newcomer:Factors"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    base = {"preset": "hmm", "also": ["generator.gv"]}
    return {
        "favoice": {**base, "acoustic": "favoice", "trainers": ["hsmm", "fa-daem"]},
        "eigenvoice": {**base, "acoustic": "eigenvoice", "trainers": ["hsmm", "pca"]},
    }
