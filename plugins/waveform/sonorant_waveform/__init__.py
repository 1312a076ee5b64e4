"""A source-filter vocoder whose filters a small network corrects, trained on the waveform."""

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [Lazy("vocoder", "learned", "sonorant_waveform.vocoder:Learned")]
