"""Hidden semi-Markov models: training, and maximum-likelihood generation."""

from pathlib import Path
from typing import Any

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("acoustic", "hmm", "sonorant_hmm.acoustic:Hmm"),
        Lazy("acoustic", "mix", "sonorant_hmm.mixing.components:MixedStates"),
        Lazy("duration", "mix", "sonorant_hmm.mixing.components:MixedDurations"),
        Lazy("trainer", "mllr", "sonorant_hmm.mllr.trainer:Mllr"),
        Lazy("trainer", "compact", "sonorant_hmm.compact:Compact"),
        Lazy("generator", "ml", "sonorant_hmm.generator:MostLikely"),
        Lazy("generator", "sample", "sonorant_hmm.sampling:Sample"),
        Lazy("trainer", "hsmm", "sonorant_hmm.hsmm.trainer:HsmmTrainer"),
        Lazy("trainer", "pooled", "sonorant_hmm.pooled:Pooled"),
        Lazy("trainer", "timed", "sonorant_hmm.timed:Timed"),
        Lazy("trainer", "vb", "sonorant_hmm.bayes.trainer:VariationalBayes"),
        Lazy("trainer", "joint", "sonorant_hmm.joint.trainer:Joint"),
        Lazy("trainer", "trajectory", "sonorant_hmm.trajectory.trainer:Trajectory"),
    ]


@hookimpl
def sonorant_presets() -> dict[str, dict[str, Any]]:
    return {
        "default": {"preset": "trajectory"},
        "hmm": {
            "frontend": "english",
            "duration": "diagonal",
            "acoustic": "hmm",
            "generator": "gv",
            "vocoder": "mlsa",
            "trainers": ["hsmm"],
            "also": ["generator.gv", "duration.full"],
        },
        "trajectory": {"preset": "hmm", "trainers": ["hsmm", "trajectory", "compact"]},
        "vb": {"preset": "hmm", "trainers": ["vb"]},
    }


@hookimpl
def sonorant_voices() -> dict[str, Path]:
    return {"slt": Path(__file__).parent / "data" / "slt.voice"}


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {"mix": "sonorant_hmm.mixing.command:command"}
