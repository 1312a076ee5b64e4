"""Tells Sonorant what this package supplies. Each module is imported only when it is used."""

from sonorant.api import Lazy, hookimpl

SONORANT_API = 1


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("acoustic", "linear", "plain_parts.linear:Linear"),
        Lazy("trainer", "linear", "plain_parts.regression:Regression"),
        Lazy("duration", "even", "plain_parts.even:Even"),
        Lazy("generator", "smooth", "plain_parts.smooth:Smooth"),
        Lazy("vocoder", "sines", "plain_parts.sines:Sines"),
    ]
