"""Reads a whole book into an M4B with chapters, or into a folder with a file for each."""

from sonorant.api import hookimpl


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {"narrate": "sonorant_narrate.command:command"}


@hookimpl
def sonorant_calls() -> dict[str, str]:
    return {"narrate": "sonorant_narrate.narration:narrate"}
