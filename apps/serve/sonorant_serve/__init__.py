"""Serves voices over HTTP, Wyoming and Speech Dispatcher."""

from sonorant.api import hookimpl


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {
        "serve": "sonorant_serve.command:command",
        "speechd": "sonorant_serve.speechd.command:command",
    }


@hookimpl
def sonorant_calls() -> dict[str, str]:
    return {"serve": "sonorant_serve.server:serve"}
