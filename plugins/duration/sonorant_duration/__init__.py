"""Gaussian state durations."""

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("duration", "diagonal", "sonorant_duration.diagonal:Diagonal"),
        Lazy("duration", "full", "sonorant_duration.full:Full"),
    ]


@hookimpl
def sonorant_measures() -> dict[str, str]:
    return {"duration_log_likelihood": "sonorant_duration.likelihood:LOG_LIKELIHOOD"}
