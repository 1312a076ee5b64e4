"""A voice as plain data: what trainers build, files hold and components read."""

from collections.abc import Mapping
from typing import Any

import attrs

from sonorant.model.config import Config
from sonorant.model.part import Part
from sonorant.model.questions import QuestionSet
from sonorant.model.streams import Layout


@attrs.frozen(eq=False)
class Model:
    """Everything that a voice knows.

    A component's own part is named after it, as in `duration.diagonal`. `packages` says which
    package supplied each component of the config when the voice was made.
    """

    config: Config
    layout: Layout
    questions: QuestionSet = attrs.field(factory=QuestionSet)
    parts: Mapping[str, Part] = attrs.field(factory=dict)
    packages: Mapping[str, str] = attrs.field(factory=dict)
    licence: str = ""
    provenance: Mapping[str, Any] = attrs.field(factory=dict)

    def with_parts(self, parts: Mapping[str, Part]) -> "Model":
        return attrs.evolve(self, parts={**self.parts, **parts})
