"""Front ends for any language: through eSpeak NG, or from a lexicon and plain letters."""

from sonorant.api import Lazy, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("frontend", "espeak", "sonorant_espeak.espeak:Espeak"),
        Lazy("frontend", "letters", "sonorant_espeak.letters:Letters"),
    ]
