"""Judges voices: scores by public models, a page that compares them, and copy synthesis."""

from sonorant.api import hookimpl


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {
        "compare": "sonorant_lab.comparison.command:command",
        "score": "sonorant_lab.scoring.command:command",
        "vocode": "sonorant_lab.vocode_command:command",
    }


@hookimpl
def sonorant_calls() -> dict[str, str]:
    return {
        "compare": "sonorant_lab.comparison.gather:compare",
        "resynthesize": "sonorant_lab.resynthesis:resynthesize",
        "score": "sonorant_lab.scoring.scores:score",
    }
