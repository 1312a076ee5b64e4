"""Two vocoders on the same streams: mel-cepstrum, log F0 and band aperiodicity."""

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("vocoder", "mlsa", "sonorant_vocoders.mlsa:Mlsa"),
        Lazy("vocoder", "world", "sonorant_vocoders.world:World"),
    ]
