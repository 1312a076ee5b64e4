"""A small neural network for the streams and the durations. It needs NumPy alone."""

from pathlib import Path
from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("acoustic", "mlp", "sonorant_mlp.components:MlpStreams"),
        Lazy("duration", "mlp", "sonorant_mlp.components:MlpDurations"),
        Lazy("trainer", "mlp", "sonorant_mlp.trainer:MlpTrainer"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    parts = {"acoustic": "mlp", "duration": "mlp", "trainers": ["hsmm", "mlp"]}
    many = {"name": "mlp", "phone_blocks": 3, "epochs": 14, "dropout": 0.1}
    return {
        "mlp": {"preset": "hmm", **parts},
        "base": {
            "preset": "mlp",
            "generator": {"sharpness": 1.3},
            "trainers": ["pooled", many, "compact"],
        },
    }


@hookimpl
def sonorant_voices() -> dict[str, Path]:
    return {"slt-mlp": Path(__file__).parent / "data" / "slt-mlp.voice"}
