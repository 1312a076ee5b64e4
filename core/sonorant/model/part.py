"""One component's trained parameters."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from sonorant.base.arrays import Array
from sonorant.base.errors import SonorantError
from sonorant.model.config import Config


def _names(values: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(str, values))


@attrs.frozen
class Origin:
    """Where a part came from.

    `steps` are the components that made it and then refined it, as KIND.NAME. `sources` are the
    parts that it was derived from. `stale` says why it no longer fits the voice, if it does not.
    `models` are the acoustic and duration models that it was learnt from, as KIND.NAME.
    """

    steps: tuple[str, ...] = attrs.field(default=(), converter=_names)
    sources: tuple[str, ...] = attrs.field(default=(), converter=_names)
    stale: str = attrs.field(default="", converter=str)
    models: tuple[str, ...] = attrs.field(default=(), converter=_names)

    def under(self, config: Config) -> "Origin":
        """Return the origin, stale if the config has swapped one of its models for another."""
        swapped = set(self.models) - set(map(config.key, config.choices))
        if self.stale or not swapped:
            return self
        return attrs.evolve(self, stale=f"it was learnt from {min(swapped)}, which was swapped")


@attrs.frozen(eq=False)
class Part:
    """Trained parameters: named arrays of finite numbers, and JSON values.

    Sonorant fills in `origin`. It is empty in an imported voice, and in one of format 1.
    """

    arrays: Mapping[str, Array] = attrs.field(factory=dict)
    meta: Mapping[str, Any] = attrs.field(factory=dict)
    origin: Origin = attrs.field(factory=Origin)

    def array(self, name: str, *shape: int) -> Array:
        """Return the array `name`. A shape that is given is checked, with -1 for any size."""
        if name not in self.arrays:
            raise SonorantError(f"the array {name} is missing")
        found = self.arrays[name].shape
        if shape and (
            len(found) != len(shape)
            or any(want not in (-1, size) for want, size in zip(shape, found, strict=True))
        ):
            raise SonorantError(f"the array {name} has shape {found}, and {shape} is needed")
        return self.arrays[name]
