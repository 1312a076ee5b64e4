"""Calling compiled kernels.

This layer checks element types and memory order. Shapes and indices are checked by the one
Python function that wraps each kernel.
"""

import ctypes
import importlib.util
from collections.abc import Callable
from typing import Any

import numpy as np

_SCALARS = {"int": ctypes.c_int64, "double": ctypes.c_double}
_NO_MEMORY = -1


def kernel(module: str, name: str, signature: str) -> Callable[..., int]:
    """Wrap the C function `name` of an extension module.

    `signature` lists the arguments: `int`, `double`, or a NumPy type code such as `f8` for a
    C-ordered array of that type. The call releases the interpreter lock.
    """
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise ImportError(f"{module} is not compiled: install the package with pip")
    function = getattr(ctypes.CDLL(spec.origin), name)
    kinds = signature.split()
    function.argtypes = [_SCALARS.get(kind, ctypes.c_void_p) for kind in kinds]
    function.restype = ctypes.c_int64
    dtypes = [None if kind in _SCALARS else np.dtype(kind) for kind in kinds]

    def call(*arguments: Any) -> int:
        values = []
        copies: dict[int, tuple[Any, Any]] = {}
        for value, dtype in zip(arguments, dtypes, strict=True):
            if dtype is None:
                values.append(value.item() if isinstance(value, np.generic) else value)
            elif value.dtype != dtype or not value.flags.c_contiguous:
                raise TypeError(f"{name} needs a C-ordered {dtype} array")
            elif value.flags.aligned:
                values.append(value.ctypes.data)
            else:
                # An array that came in a message, as Dask's do, may start at any byte.
                _, copy = copies.setdefault(id(value), (value, value.copy()))
                values.append(copy.ctypes.data)
        result: int = function(*values)
        for value, copy in copies.values():
            if value.flags.writeable:
                value[...] = copy
        if result == _NO_MEMORY:
            raise MemoryError(name)
        return result

    return call
