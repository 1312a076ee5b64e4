"""Passes over a corpus: an ordered map on a `concurrent.futures.Executor`."""

import collections
import contextlib
import functools
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from pathlib import Path
from typing import Any, TypeVar

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors
from sonorant.base.progress import progress

T = TypeVar("T")
R = TypeVar("R")

# Batches depend on the corpus alone, so sums are taken in one order with any number of workers.
_LEAST_BATCH, _USUAL_BATCHES, _LARGEST_BATCH = 16, 128, 256
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker must not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def batches(items: Sequence[T], least: int = _LEAST_BATCH) -> list[Sequence[T]]:
    """Larger for a large corpus, since each batch returns statistics as large as the model."""
    size = min(max(len(items) // _USUAL_BATCHES, least), _LARGEST_BATCH)
    return [items[start : start + size] for start in range(0, len(items), size)]


@functools.lru_cache(maxsize=1)
def _stored_call(path: Path) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    with prefix_errors(path):
        return pickle.loads(path.read_bytes())


def _call_stored(item: Any, path: Path) -> Any:
    function, shared = _stored_call(path)
    return function(item, *shared)


@attrs.frozen
class Workers:
    """With no executor, the work is done in this process.

    With a `folder` that they all see, what a pass's tasks share is written once and not sent.
    """

    executor: Executor | None = None
    jobs: int = 1
    folder: Path | None = None

    def map(
        self, function: Callable[..., R], items: Sequence[Any], *shared: Any, label: str = ""
    ) -> Iterator[R]:
        """`function(item, *shared)` for each item, in order, with few results held at once."""
        yield from progress(self._results(function, items, shared), label, "batch", len(items))

    def _results(
        self, function: Callable[..., R], items: Sequence[Any], shared: tuple[Any, ...]
    ) -> Iterator[R]:
        if self.executor is None:
            yield from (function(item, *shared) for item in items)
            return
        stored = None
        if self.folder and len(items) > 2 * self.jobs:
            import cloudpickle

            with prefix_errors(stored := self.folder / f"{os.urandom(8).hex()}.call"):
                stored.write_bytes(cloudpickle.dumps((function, shared)))
            function, shared = _call_stored, (stored,)
        pending: collections.deque[Future[R]] = collections.deque()
        try:
            for item in items:
                pending.append(self.executor.submit(function, item, *shared))
                if len(pending) > 3 * self.jobs:
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        except BrokenExecutor as error:
            raise SonorantError(
                "a worker process died, perhaps for lack of memory. "
                "Run the command again, with fewer jobs: finished stages are kept."
            ) from error
        if stored:
            stored.unlink()

    def _result(self, future: Future[R]) -> R:
        return future.result()


@contextlib.contextmanager
def local_workers(jobs: int | None, folder: Path | None = None) -> Iterator[Workers]:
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
        yield Workers(executor, jobs, folder)
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
    executor.shutdown()
