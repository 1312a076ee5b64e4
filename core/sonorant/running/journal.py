"""The finished passes of a stage, from which a killed run goes on.

A stage is deterministic. So when it runs again, each pass that it has finished is answered from a
file, and the stage soon reaches the point at which it died.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
import types
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any, TypeVar

import attrs
import cloudpickle
import numpy as np

from sonorant.base.files import atomic_write

log = logging.getLogger("sonorant")

R = TypeVar("R")
_MEMBER = "result.pickle"


class _NamesFileError(Exception):
    """A result that names a file cannot be kept, since the scratch folder dies with the run."""


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, PurePath):
            raise _NamesFileError
        return super().reducer_override(value)


def _arrays(value: Any) -> Iterator[np.ndarray[Any, Any]]:
    """Those that a value holds. A class that compares by value holds none, and is passed over."""
    parts: Any = ()
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, Mapping):
        parts = [value[key] for key in sorted(value, key=str)]
    elif isinstance(value, list | tuple):
        parts = value
    elif isinstance(value, types.MethodType):
        parts = [value.__self__]
    elif isinstance(value, functools.partial):
        parts = value.func, value.args, value.keywords
    elif attrs.has(kind := type(value)) and "__eq__" not in vars(kind):
        parts = attrs.astuple(value, recurse=False)
    for part in parts:
        yield from _arrays(part)


class Journal:
    """Its files are named `prefix`, then the pass's number and a hash of the pass's model.

    The hash keeps a stage that is not deterministic from being given another model's statistics.
    """

    def __init__(self, prefix: Path) -> None:
        self._prefix, self._count, self._inside, self._resumed = prefix, 0, False, False

    def _path(self, inputs: Any) -> Path:
        digest = hashlib.sha256()
        for array in _arrays(inputs):
            digest.update(array.tobytes())
        self._count += 1
        return Path(f"{self._prefix}.{self._count}-{digest.hexdigest()[:8]}.pass")

    def once(self, compute: Callable[[], R], inputs: Any) -> R:
        """What `compute` gives, now or in an earlier run. Passes within it are not kept apart."""
        if self._inside:
            return compute()
        path = self._path(inputs)
        # An entry that is missing or damaged is made again.
        with contextlib.suppress(Exception), zipfile.ZipFile(path) as archive:
            if archive.testzip() is None:
                with archive.open(_MEMBER) as member:
                    result: R = pickle.load(member)
                if not self._resumed:
                    log.info("going on from the passes that an earlier run finished")
                self._resumed = True
                return result
        self._inside = True
        try:
            result = compute()
        finally:
            self._inside = False
        with (
            contextlib.suppress(_NamesFileError),
            atomic_write(path) as file,
            zipfile.ZipFile(file, "w") as archive,
            archive.open(_MEMBER, "w", force_zip64=True) as member,
        ):
            _Pickler(member).dump(result)
        return result

    def remove(self) -> None:
        for path in self._prefix.parent.glob(f"{self._prefix.name}.*.pass"):
            path.unlink(missing_ok=True)
