"""Passes over a corpus: an ordered map, or a sum, on a `concurrent.futures.Executor`."""

import collections
import contextlib
import contextvars
import functools
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.progress import progress
from sonorant.running.stored import Stored
from sonorant.running.sums import FAN_IN, added, added_in_levels, lanes

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

    from sonorant.running.journal import Journal

T = TypeVar("T")
R = TypeVar("R")

# Batches depend on the corpus alone, so sums are taken in one order with any number of workers.
_LEAST_BATCH, _USUAL_BATCHES, _LARGEST_BATCH = 16, 128, 256
_TASKS_A_THREAD = 3
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Without this variable a new Python imports from the current folder, which may be a corpus.
_SAFE_PATH = "PYTHONSAFEPATH"
_IN_TASK = contextvars.ContextVar("in_task", default=False)


def _start_worker(lifeline: "Connection", safe_path: str) -> None:
    """Leave Ctrl-C to the parent, and exit when the parent has been killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A script that a plugin starts must still find the modules beside it.
    os.environ[_SAFE_PATH] = safe_path

    def watch() -> None:
        # The parent writes nothing, so this returns when its end closes.
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def batches(items: Sequence[T], least: int = _LEAST_BATCH) -> list[Sequence[T]]:
    """Cut items into batches: larger for a large corpus, as each returns a model's statistics."""
    size = min(max(len(items) // _USUAL_BATCHES, least), _LARGEST_BATCH)
    return [items[start : start + size] for start in range(0, len(items), size)]


@functools.lru_cache(maxsize=1)
def _stored_call(call: Stored) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    """Read a pass's function and model, once for all the tasks that a worker gets."""
    return call.load()


def _run_task(function: Callable[..., R], *arguments: Any) -> R:
    """Call a function on a worker, where `local_workers` must start no more processes."""
    context = contextvars.copy_context()
    context.run(_IN_TASK.set, True)
    return context.run(function, *arguments)


def _call_stored(item: Any, call: Stored) -> Any:
    function, shared = _stored_call(call)
    return function(item, *shared)


def _lane_sum(lane: Sequence[Any], function: Callable[..., R], *shared: Any) -> R:
    return added(function(item, *shared) for item in lane)


def _stored_lane_sum(lane: Sequence[Any], folder: Path, *call: Any) -> Stored:
    return Stored.of(_lane_sum(lane, *call), folder)


@attrs.frozen
class Workers:
    """Runs passes on an executor, or in this process if there is none.

    With a `folder` that they all see, what a pass's tasks share is written once and not sent, and
    their sums are merged there. With a `journal`, sums outlive a run that is killed.
    """

    executor: Executor | None = None
    jobs: int = 1
    folder: Path | None = None
    journal: "Journal | None" = None

    def once(self, compute: Callable[[], R], inputs: Any) -> R:
        """Call `compute`, unless a run that was killed has kept its result for these `inputs`."""
        return self.journal.once(compute, inputs) if self.journal else compute()

    def sum(
        self, function: Callable[..., R], items: Sequence[Any], *shared: Any, label: str = ""
    ) -> R:
        """Add up `function(item, *shared)` over the items. Only the total comes here."""
        if not items:
            raise ValueError("a sum needs at least one item")
        call = function, *shared
        return self.once(lambda: self._sum(lanes(items), call, label), call)

    def _sum(self, runs: Sequence[Sequence[Any]], call: tuple[Any, ...], label: str) -> Any:
        if self.executor is None or self.folder is None or len(runs) == 1:
            return added_in_levels(self.map(_lane_sum, runs, *call, label=label), len(runs))
        sums = list(self.map(_stored_lane_sum, runs, self.folder, *call, label=label))
        while len(sums) > FAN_IN:
            runs = [sums[start : start + FAN_IN] for start in range(0, len(sums), FAN_IN)]
            sums = self._merged(_stored_lane_sum, runs, self.folder)
        return self._merged(_lane_sum, [sums])[0]

    def _merged(
        self, function: Callable[..., R], runs: Sequence[Sequence[Stored]], *more: Any
    ) -> list[R]:
        """Add up each run of stored sums. Their files go last, as a lost task is run again."""
        merged = list(self.map(function, runs, *more, Stored.load))
        for stored in (stored for run in runs for stored in run):
            stored.path.unlink()
        return merged

    def map(
        self, function: Callable[..., R], items: Sequence[Any], *shared: Any, label: str = ""
    ) -> Iterator[R]:
        """Yield `function(item, *shared)` for each item, in order, and hold few results at once."""
        yield from progress(self._results(function, items, shared), label, "batch", len(items))

    def _results(
        self, function: Callable[..., R], items: Sequence[Any], shared: tuple[Any, ...]
    ) -> Iterator[R]:
        if self.executor is None:
            yield from (function(item, *shared) for item in items)
            return
        stored = None
        if self.folder and len(items) > 1:
            stored = Stored.of((function, shared), self.folder)
            function, shared = _call_stored, (stored,)
        pending: collections.deque[Future[R]] = collections.deque()
        threads = 0
        try:
            for item in items:
                pending.append(self.executor.submit(_run_task, function, item, *shared))
                # Before waiting, see whether more workers have joined.
                if len(pending) > _TASKS_A_THREAD * threads:
                    threads = self._threads()
                if len(pending) > _TASKS_A_THREAD * threads:
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        except BrokenExecutor as error:
            raise SonorantError(
                "a worker process died, perhaps for lack of memory. "
                "Run the command again, with fewer jobs: finished passes are kept."
            ) from error
        if stored:
            stored.path.unlink()

    def _threads(self) -> int:
        return self.jobs

    def _result(self, future: Future[R]) -> R:
        return future.result()


@contextlib.contextmanager
def _safe_path() -> Iterator[None]:
    """Set the variable here for a moment, since loky gives its resource trackers no `env`."""
    before = os.environ.get(_SAFE_PATH)
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(_SAFE_PATH, None)
        else:
            os.environ[_SAFE_PATH] = before


@contextlib.contextmanager
def local_workers(jobs: int | None, folder: Path | None = None) -> Iterator[Workers]:
    """Start `jobs` processes, or one for each core. A worker starts none, and works alone.

    loky needs no `__main__` guard in the user's script, and can send a class from a notebook.
    Once a worker has started, it imports from this process's `sys.path`.
    """
    from multiprocessing import Pipe

    import loky

    jobs = loky.cpu_count() if jobs is None else jobs
    if jobs < 1:
        raise SonorantError(f"the number of jobs must be at least 1, not {jobs}")
    if jobs == 1 or _IN_TASK.get():
        yield Workers(folder=folder)
        return
    theirs, ours = Pipe(duplex=False)
    start = functools.partial(_start_worker, theirs, os.environ.get(_SAFE_PATH, ""))
    # loky would take a worker's import of PyTorch for a leak, and restart it with a warning.
    environment = _ONE_THREAD | {_SAFE_PATH: "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "4e9"}
    with _safe_path():
        executor = loky.ProcessPoolExecutor(jobs, initializer=start, env=environment)
        # The first task starts the workers, and the last of the resource trackers.
        executor.submit(int)
    with theirs, ours:
        try:
            yield Workers(executor, jobs, folder)
        except BaseException:
            executor.shutdown(kill_workers=True)
            raise
        executor.shutdown()
