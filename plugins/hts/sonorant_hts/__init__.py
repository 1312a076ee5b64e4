"""HTS label files."""

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [Lazy("frontend", "labels", "sonorant_hts.frontend:Labels")]
