"""One component's trained parameters."""

from collections.abc import Mapping
from typing import Any

import attrs

from sonorant.base.arrays import Array
from sonorant.base.errors import SonorantError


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
