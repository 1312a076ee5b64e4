"""Building a front end or a vocoder to read the corpus, before it has learnt from that corpus."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sonorant.base.arrays import Array
from sonorant.base.errors import SonorantError
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import Selected, parts_read


class _Always(Mapping[str, Any]):
    """A table that gives one value for every key."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __getitem__(self, key: str) -> Any:
        return self._value

    def __iter__(self) -> Iterator[str]:
        return iter(())

    def __len__(self) -> int:
        return 0


class _Untrained(Part):
    """Stands for weights that do not exist yet. NaN shows in any result that depends on them."""

    def __init__(self) -> None:
        super().__init__(_Always(np.full(1, np.nan)), _Always(np.nan))

    def array(self, name: str, *shape: int) -> Array:
        return np.full([abs(size) for size in shape] or 1, np.nan)


def build_untrained(selected: Selected, model: Model) -> Any:
    """The component. If it cannot be built without its parts, they hold NaN for now."""
    missing = {key: _Untrained() for key in parts_read(selected.cls) if key not in model.parts}
    try:
        return selected.build(model)
    except SonorantError:
        if not missing:
            raise
    component = selected.cls.__new__(selected.cls)
    component.options, component.model = selected.options, model.with_parts(missing)
    # Checking or reshaping the stand-ins may fail, and what was set up before that may be enough
    # for analysis. A true fault comes back, with the plugin's name, when it is built to speak.
    with contextlib.suppress(Exception):
        component.__init__(selected.options, component.model)
    return component
