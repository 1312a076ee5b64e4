"""SSML 1.1 (W3C): from a document, as it arrives, to directed utterances."""
