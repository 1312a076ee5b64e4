"""Holds BLAS to one thread while a voice works.

Speaking's products are so small that more threads gain nothing, and they spin between calls, which
doubles the CPU time. The limit is the whole process's, so it is lifted when no voice is working.
"""

import collections.abc
import contextlib
import functools
import os
import threading
from collections.abc import Iterator
from typing import Any, TypeVar

T = TypeVar("T")

_LOCK = threading.Lock()
_holders = 0
_limiter: Any = None


@functools.cache
def _pools() -> Any:
    import threadpoolctl

    return threadpoolctl.ThreadpoolController().select(user_api="blas")


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS until the last thread that has entered leaves."""
    global _holders, _limiter
    # The commands set this, and need not spend their start-up time on the search for libraries.
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        yield
        return
    with _LOCK:
        _limiter = _limiter if _holders else _pools().limit(limits=1)
        _holders += 1
    try:
        yield
    finally:
        with _LOCK:
            _holders -= 1
            if not _holders:
                _limiter.restore_original_limits()


def on_one_thread(
    items: collections.abc.Generator[T, None, None],
) -> collections.abc.Generator[T, None, None]:
    """Yield the items. BLAS is limited while each is made, and not while the caller has it."""
    with contextlib.closing(items):
        while True:
            with one_thread():
                try:
                    item = next(items)
                except StopIteration:
                    return
            yield item
