"""Records a corpus, on a page in the browser."""

from sonorant.api import hookimpl


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {"record": "sonorant_studio.command:command"}


@hookimpl
def sonorant_calls() -> dict[str, str]:
    return {"record": "sonorant_studio.server:record"}
