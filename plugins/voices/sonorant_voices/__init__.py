"""The default voice, the bases that new voices start from, other voices, and the preset `auto`."""

from pathlib import Path
from typing import Any

from sonorant.api import VoiceFormat, hookimpl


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
def sonorant_formats() -> list[VoiceFormat]:
    return [VoiceFormat(".speaker", b"# A speaker of", f"{__name__}.speakers:read_speaker")]


@hookimpl
def sonorant_voices() -> dict[str, Path]:
    paths = sorted((Path(__file__).parent / "data").iterdir())
    voices = {path.stem: path for path in paths if path.suffix in (".voice", ".speaker")}
    return {"default": voices["lark"], **voices}
