"""The default voice, the base that new voices start from, other voices, and the preset `auto`."""

from pathlib import Path
from typing import Any

from sonorant.api import hookimpl


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    network = {"name": "conv", "epochs": 12, "batch": 48.0, "dropout": 0.1}
    return {
        "auto": {"preset": "mlp", "vocoder": "learned", "chooser": f"{__name__}.auto:choose"},
        "polyglot": {
            "preset": "conv",
            "frontend": {"name": "espeak", "features": True},
            "generator": {"sharpness": 1.3},
            "trainers": ["pooled", network, "compact"],
        },
    }


@hookimpl
def sonorant_voices() -> dict[str, Path]:
    voices = {path.stem: path for path in sorted((Path(__file__).parent / "data").glob("*.voice"))}
    return {"default": voices["lark"], **voices}
