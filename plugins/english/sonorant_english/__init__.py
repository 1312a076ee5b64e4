"""The English front end."""

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [Lazy("frontend", "english", "sonorant_english.frontend:English")]
