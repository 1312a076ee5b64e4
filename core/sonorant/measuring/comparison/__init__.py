"""One HTML page that compares voices: by ear, by eye and by the numbers."""

from sonorant.measuring.comparison.gather import compare

__all__ = ["compare"]
