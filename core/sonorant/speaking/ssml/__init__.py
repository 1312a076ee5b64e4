"""SSML 1.1 (W3C): from a document, as it arrives, to directed utterances."""

from sonorant.speaking.ssml.reading import read_ssml

__all__ = ["read_ssml"]
