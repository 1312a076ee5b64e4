"""Passes over a corpus: an ordered map on a `concurrent.futures.Executor`."""

import collections
import contextlib
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any, TypeVar

import attrs

from sonorant.errors import SonorantError

T = TypeVar("T")
R = TypeVar("R")

log = logging.getLogger("sonorant")

# Fixed, so that sums are taken in the same order however many workers there are.
_BATCH = 16
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker must not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def batches(items: Sequence[T]) -> list[Sequence[T]]:
    return [items[start : start + _BATCH] for start in range(0, len(items), _BATCH)]


@attrs.frozen
class Workers:
    """With no executor, the work is done in this process."""

    executor: Executor | None = None
    jobs: int = 1

    def map(
        self, function: Callable[..., R], items: Sequence[Any], *shared: Any, label: str = ""
    ) -> Iterator[R]:
        """`function(item, *shared)` for each item, in order, with few results held at once."""
        from tqdm import tqdm

        # A bar shows on a terminal, and only where progress is being logged.
        hidden = None if label and log.isEnabledFor(logging.INFO) else True
        results = self._results(function, items, shared)
        yield from tqdm(results, label, len(items), leave=False, disable=hidden, unit="batch")

    def _results(
        self, function: Callable[..., R], items: Sequence[Any], shared: tuple[Any, ...]
    ) -> Iterator[R]:
        if self.executor is None:
            yield from (function(item, *shared) for item in items)
            return
        pending: collections.deque[Future[R]] = collections.deque()
        try:
            for item in items:
                pending.append(self.executor.submit(function, item, *shared))
                if len(pending) > 3 * self.jobs:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BrokenExecutor as error:
            raise SonorantError(
                "a worker process died, perhaps for lack of memory. "
                "Run the command again, with fewer jobs: finished stages are kept."
            ) from error


@contextlib.contextmanager
def local_workers(jobs: int | None) -> Iterator[Workers]:
    """`jobs` processes, or one for each core.

    loky needs no `__main__` guard in the user's script, and can send a class from a notebook.
    """
    import loky

    jobs = loky.cpu_count() if jobs is None else jobs
    if jobs < 1:
        raise SonorantError(f"the number of jobs must be at least 1, not {jobs}")
    if jobs == 1:
        yield Workers()
        return
    executor = loky.ProcessPoolExecutor(
        jobs, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield Workers(executor, jobs)
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
    executor.shutdown()
