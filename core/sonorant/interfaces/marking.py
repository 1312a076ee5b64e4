"""The decisions about prosody that a front end leaves open, for a trainer to learn.

A mark is one yes or no, such as whether a word has an accent. Its model is a logistic regression
on named features, and the front end's own part holds the weights:

    P(yes) = σ(Σ weights[kind][feature])
"""

from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

from sonorant.context.utterance import Utterance
from sonorant.model.part import Part

Weights = Mapping[str, Mapping[str, float]]
"""For each kind of mark, the weight of each feature."""

_RULE_ODDS = 2.0


@attrs.frozen
class Mark:
    """One decision about the word `word`. `usual` is what the front end's rules say.

    `heard` is its value if the phones that were chosen settle it, as they do for a pause.
    """

    kind: str
    word: int
    features: tuple[str, ...]
    usual: bool
    heard: bool | None = None

    def log_odds(self, weights: Weights) -> float:
        """Return the log odds of yes. With no weights, the rules decide."""
        own = weights.get(self.kind, {})
        learnt = sum(own.get(feature, 0.0) for feature in self.features)
        return learnt + (_RULE_ODDS if self.usual else -_RULE_ODDS)


@attrs.frozen(eq=False)
class Marking:
    """An utterance's `marks`, and the function that labels it for a value of each."""

    marks: Sequence[Mark]
    utterance: Callable[[Sequence[bool]], Utterance]

    def likeliest(self, weights: Weights) -> list[bool]:
        """Decide each mark: as it was heard, or else as the text predicts it."""
        return [m.log_odds(weights) > 0 if m.heard is None else m.heard for m in self.marks]

    @staticmethod
    def part_of(weights: Weights) -> Part:
        """Store the weights as a front end's own part."""
        arrays = {kind: np.array([*own.values()], np.float32) for kind, own in weights.items()}
        return Part(arrays, {"features": {kind: list(own) for kind, own in weights.items()}})

    @staticmethod
    def weights_of(part: Part | None) -> Weights:
        """Read the weights that `part_of` stored. With no such part there are none."""
        if part is None:
            return {}
        return {
            kind: dict(zip(names, part.array(kind, len(names)).tolist(), strict=True))
            for kind, names in part.meta.get("features", {}).items()
        }
