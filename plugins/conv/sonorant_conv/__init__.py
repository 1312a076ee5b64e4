"""A convolutional sequence network. It trains with PyTorch, and speaks without it."""

from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("acoustic", "conv", "sonorant_conv.components:ConvStreams"),
        Lazy("duration", "conv", "sonorant_conv.components:ConvDurations"),
        Lazy("trainer", "conv", "sonorant_conv.trainer:ConvTrainer"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    parts = {"acoustic": "conv", "duration": "conv", "trainers": ["hsmm", "conv"]}
    return {"conv": {"preset": "hmm", **parts}}
