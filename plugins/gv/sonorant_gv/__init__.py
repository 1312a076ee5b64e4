"""Global variance (Toda 2011)."""

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [Lazy("generator", "gv", "sonorant_gv.generator:GlobalVariance")]
