"""Imports pyworld and pysptk, which both import the retired `pkg_resources` as they load."""

import functools
import importlib
import importlib.metadata
import importlib.resources
import sys
import threading
import types
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    # The cache finds a plugin's libraries by its import statements.
    import pysptk  # noqa: F401
    import pyworld  # noqa: F401

_LOCK = threading.Lock()


def _stand_in() -> types.ModuleType:
    """Make a `pkg_resources` with the two functions that those packages call."""
    module = types.ModuleType("pkg_resources")
    vars(module).update(
        get_distribution=importlib.metadata.distribution,
        resource_filename=lambda owner, name: str(
            importlib.resources.files(owner.partition(".")[0]) / name
        ),
    )
    return module


@functools.cache
def library(name: str) -> Any:
    """Import the module `name`. The stand-in is gone again when this returns."""
    with _LOCK:
        if sys.modules.get("pkg_resources") is not None:
            return importlib.import_module(name)
        sys.modules["pkg_resources"] = _stand_in()
        try:
            return importlib.import_module(name)
        finally:
            del sys.modules["pkg_resources"]
