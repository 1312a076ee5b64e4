"""How clear speech is and how good it sounds, as public models predict it."""

from sonorant.measuring.scoring.scores import score

__all__ = ["score"]
