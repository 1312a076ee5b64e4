"""Calling compiled kernels.

This layer checks element types and memory order. Shapes and indices are checked by the one
Python function that wraps each kernel.

A kernel has a build for each set of vector instructions. The best that this processor can run is
used, unless $SONORANT_KERNELS names another.
"""

import ctypes
import functools
import importlib.util
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from sonorant.base.errors import SonorantError, unknown_name_error

_BUILDS = "baseline", "avx2", "avx512"
_SCALARS: dict[str, Any] = {"int": ctypes.c_int64, "double": ctypes.c_double}
_NO_MEMORY = -1
# In NumPy's C interface, an array's pointer to its data comes first after the object's header.
# Reading it there is far quicker than `array.ctypes.data`, and a sentence passes 90 arrays.
_DATA_OFFSET, _pointer_at = object.__basicsize__, ctypes.c_void_p.from_address


@functools.cache
def _library(module: str, build: str) -> ctypes.CDLL:
    package, _, name = module.rpartition(".")
    spec, suffix = importlib.util.find_spec(package), "dll" if os.name == "nt" else "so"
    assert spec and spec.origin
    try:
        return ctypes.CDLL(os.path.join(os.path.dirname(spec.origin), f"{name}.{build}.{suffix}"))
    except OSError as error:
        raise SonorantError(f"{module} is not compiled: install Sonorant again ({error})") from None


def usable_builds() -> tuple[str, ...]:
    """Name the builds of the kernels that this processor can run, with the fastest last."""
    return _BUILDS[: _library("sonorant.base._processor", _BUILDS[0]).usable_builds()]


@functools.cache
def chosen_build() -> str:
    """Name the build that is used."""
    usable = usable_builds()
    if (build := os.environ.get("SONORANT_KERNELS") or usable[-1]) not in usable:
        raise unknown_name_error("build in $SONORANT_KERNELS, for this processor:", build, usable)
    return build


def kernel(module: str, name: str, signature: str) -> Callable[..., int]:
    """Wrap the C function `name` of the file that `module` names, such as `package._file`.

    `signature` lists the arguments: `int`, `double`, or a NumPy type code such as `f8` for a
    C-ordered array of that type. The call releases the interpreter lock.
    """
    kinds = signature.split()
    dtypes = [None if kind in _SCALARS else np.dtype(kind) for kind in kinds]

    @functools.cache
    def function(build: str) -> Any:
        loaded = _library(module, build)[name]
        loaded.argtypes = [_SCALARS.get(kind, ctypes.c_void_p) for kind in kinds]
        loaded.restype = ctypes.c_int64
        return loaded

    def call(*arguments: Any) -> int:
        values = []
        copies: dict[int, tuple[Any, Any]] = {}
        for value, dtype in zip(arguments, dtypes, strict=True):
            if dtype is None:
                values.append(value.item() if isinstance(value, np.generic) else value)
                continue
            flags = value.flags if isinstance(value, np.ndarray) else None
            if flags is None or value.dtype != dtype or not flags.c_contiguous:
                raise TypeError(f"{name} needs a C-ordered {dtype} array")
            if not flags.aligned:
                # An array that came in a message, as Dask's do, may start at any byte.
                _, value = copies.setdefault(id(value), (value, value.copy()))
            values.append(_pointer_at(id(value) + _DATA_OFFSET))
        result: int = function(chosen_build())(*values)
        for value, copy in copies.values():
            if value.flags.writeable:
                value[...] = copy
        if result == _NO_MEMORY:
            raise MemoryError(name)
        return result

    return call
