"""What the checks before any work are given, and what a trainer promises them."""

from collections.abc import Mapping

import attrs

from sonorant.interfaces.alignment import ALIGNMENT
from sonorant.model.config import Config
from sonorant.model.model import Model
from sonorant.model.part import Origin
from sonorant.model.questions import QuestionSet


@attrs.frozen(eq=False)
class Outline:
    """A voice without its numbers: the config, and the origin of each part that it will hold.

    `questions` is empty until training has read the corpus.
    """

    config: Config
    parts: Mapping[str, Origin] = attrs.field(factory=dict)
    questions: QuestionSet = attrs.field(factory=QuestionSet)

    @classmethod
    def of(cls, model: Model) -> "Outline":
        origins = {key: part.origin.under(model.config) for key, part in model.parts.items()}
        return cls(model.config, origins, model.questions)


@attrs.frozen(eq=False)
class Contract:
    """What a trainer reads and writes at its place in a chain.

    By default a part that is both needed and provided is refined, and any other is derived from
    all that is needed. `sources` says otherwise for single parts: one with no sources is made anew,
    whatever the trainer started from. With `keeps_speech` the parts only change their form, so
    nothing that was derived from them goes stale. With `repeats`, `adapt` runs the trainer again on
    the new recordings if the voice was trained with it. `needs` may name `acoustic` or `duration`,
    as a component's may.
    """

    needs: tuple[str, ...]
    provides: tuple[str, ...]
    sources: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict)
    keeps_speech: bool = False
    repeats: bool = False

    def sources_of(self, part: str) -> tuple[str, ...]:
        """Name what `part` is derived from. It is among them if it is refined."""
        usual = (part,) if part in self.needs else self.needs
        return tuple(name for name in self.sources.get(part, usual) if name != ALIGNMENT)

    def refines(self, part: str) -> bool:
        """Tell whether a part that is provided keeps the work that was in it."""
        return part in self.sources_of(part)
