"""A voice as plain data: what trainers build, files hold and components read."""

from collections.abc import Mapping
from typing import Any

import attrs

from sonorant.arrays import Array
from sonorant.config import Config
from sonorant.context.questions import QuestionSet
from sonorant.errors import SonorantError
from sonorant.streams import Layout


@attrs.frozen(eq=False)
class Part:
    """Trained parameters: named arrays of finite numbers, and JSON values."""

    arrays: Mapping[str, Array] = attrs.field(factory=dict)
    meta: Mapping[str, Any] = attrs.field(factory=dict)

    def array(self, name: str, *shape: int) -> Array:
        """The array `name`. If a shape is given it is checked, and -1 stands for any size."""
        if name not in self.arrays:
            raise SonorantError(f"the array {name} is missing")
        found = self.arrays[name].shape
        if shape and (
            len(found) != len(shape)
            or any(want not in (-1, size) for want, size in zip(shape, found, strict=True))
        ):
            raise SonorantError(f"the array {name} has shape {found}, and {shape} is needed")
        return self.arrays[name]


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
