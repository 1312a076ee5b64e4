"""Makes a corpus: from a reader on a page in the browser, or from another synthesizer."""

from sonorant.api import hookimpl


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {
        "record": "sonorant_studio.command:command",
        "distil": "sonorant_studio.distilling.command:command",
    }


@hookimpl
def sonorant_calls() -> dict[str, str]:
    return {
        "record": "sonorant_studio.server:record",
        "distil": "sonorant_studio.distilling.lesson:distil",
    }
