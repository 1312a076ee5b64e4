"""Judges voices: scores by public models, comparisons, experiments, plots and copy synthesis."""

from sonorant.api import hookimpl


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {
        "analyse": "sonorant_lab.vocoder_commands:analyse",
        "compare": "sonorant_lab.comparison.command:command",
        "experiment": "sonorant_lab.experiments.command:command",
        "score": "sonorant_lab.scoring.command:command",
        "vocode": "sonorant_lab.vocoder_commands:vocode",
    }


@hookimpl
def sonorant_calls() -> dict[str, str]:
    return {
        "analyse": "sonorant_lab.analysis:analyse",
        "compare": "sonorant_lab.comparison.gather:compare",
        "experiment": "sonorant_lab.experiments.running:experiment",
        "plots": "sonorant_lab.plots",
        "resynthesize": "sonorant_lab.resynthesis:resynthesize",
        "score": "sonorant_lab.scoring.scores:score",
    }
