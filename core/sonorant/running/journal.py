"""The finished passes of a stage, from which a killed run goes on.

A stage is deterministic. So when it runs again, each pass that it has finished is answered from a
file, and the stage soon reaches the point at which it died.

A pass may give any Python value, so it is pickled. Loading a pickle runs code, so each is signed
with a secret from outside the work folder.
"""

import contextlib
import functools
import hashlib
import hmac
import io
import logging
import os
import pickle
import types
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any, TypeVar

import attrs
import cloudpickle
import numpy as np
import platformdirs

from sonorant.base.files import prefix_errors
from sonorant.base.partial import replacing
from sonorant.running.cache import is_mine

log = logging.getLogger("sonorant")

R = TypeVar("R")
_SIGNATURE_BYTES = _SECRET_BYTES = 32


class _NamesFileError(Exception):
    """A result that names a file cannot be kept, since the scratch folder dies with the run."""


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, PurePath):
            raise _NamesFileError
        return super().reducer_override(value)


@functools.cache
def _secret() -> bytes:
    """Read this user's secret, which the first run makes."""
    path = platformdirs.user_state_path("sonorant", appauthor=False) / "secret"
    try:
        if not path.exists():
            path.parent.mkdir(0o700, parents=True, exist_ok=True)
            path.touch(0o600)
        if not is_mine(path):
            raise PermissionError(f"{path} belongs to another user")
        if path.stat().st_size != _SECRET_BYTES:
            with replacing(path) as file:
                file.write(os.urandom(_SECRET_BYTES))
        return path.read_bytes()
    except OSError as error:
        log.warning("a killed run will start its stage again, as no secret can be kept: %s", error)
        return os.urandom(_SECRET_BYTES)


def _sign(path: Path, pickled: memoryview) -> bytes:
    """Sign a pickle together with its name, so that one pass cannot stand in for another."""
    key = hmac.digest(_secret(), path.name.encode(), "sha256")
    return hmac.digest(key, pickled, "sha256")


def _arrays(value: Any) -> Iterator[np.ndarray[Any, Any]]:
    """Yield the arrays within a value. A class that compares by value can hold none."""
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
    """Keeps each pass in a file named by `prefix`, the pass's number and a hash of its model.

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
        """Return what `compute` gives, or gave in an earlier run. Passes within it count as one."""
        if self._inside:
            return compute()
        path = self._path(inputs)
        # An entry that is missing, damaged or not signed by this user is made again.
        with contextlib.suppress(Exception):
            content = memoryview(path.read_bytes())
            signature, pickled = content[:_SIGNATURE_BYTES], content[_SIGNATURE_BYTES:]
            if hmac.compare_digest(signature, _sign(path, pickled)):
                result: R = pickle.loads(pickled)
                if not self._resumed:
                    log.info("going on from the passes that an earlier run finished")
                self._resumed = True
                return result
        self._inside = True
        try:
            result = compute()
        finally:
            self._inside = False
        with contextlib.suppress(_NamesFileError):
            _Pickler(buffer := io.BytesIO()).dump(result)
            with prefix_errors(path), replacing(path, sync=False) as file:
                file.writelines([_sign(path, buffer.getbuffer()), buffer.getbuffer()])
        return result

    def remove(self) -> None:
        for path in self._prefix.parent.glob(f"{self._prefix.name}.*.pass"):
            path.unlink(missing_ok=True)
