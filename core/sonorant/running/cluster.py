"""Workers on a Dask cluster."""

import contextlib
import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from pathlib import Path
from typing import Any

import attrs

from sonorant.base.errors import SonorantError, install_advice
from sonorant.running.workers import R, Workers

_PATIENCE_SECONDS = 60
_CONNECT_SECONDS = 10


@contextlib.contextmanager
def _reporting_loss(client: Any) -> Iterator[None]:
    """Report a lost scheduler. What Dask raises depends on the moment, so the client is asked."""
    from distributed.comm.core import CommClosedError

    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
            raise
        raise SonorantError(
            "the Dask scheduler has gone. Start it and run the command again: "
            "finished passes are kept."
        ) from error


@attrs.frozen
class _Cluster(Workers):
    client: Any = None

    def _results(
        self, function: Callable[..., R], items: Sequence[Any], shared: tuple[Any, ...]
    ) -> Iterator[R]:
        with _reporting_loss(self.client):
            yield from super()._results(function, items, shared)

    def _threads(self) -> int:
        return sum(self.client.nthreads().values())

    def _result(self, future: Future[Any]) -> Any:
        """Wait for a task, unless every worker has gone. Dask itself would then wait for ever."""
        from distributed import KilledWorker

        alive = time.monotonic()
        while not wait([future], timeout=5).done:
            alive = time.monotonic() if self._threads() else alive
            if time.monotonic() - alive > _PATIENCE_SECONDS:
                raise SonorantError("the cluster has no worker left. Finished passes are kept")
        try:
            return future.result()
        except KilledWorker as error:
            raise SonorantError("a task kills its workers, perhaps for lack of memory") from error


def _sees(path: Path) -> bool:
    """Tell whether a worker can write there. One that lacks Sonorant fails to unpickle this."""
    return os.access(path, os.W_OK)


@contextlib.contextmanager
def cluster_workers(address: str, folder: Path) -> Iterator[Workers]:
    """Connect to a scheduler. Every worker must see the scratch `folder` at the same path."""
    try:
        from distributed import Client
    except ImportError:
        raise SonorantError(f"--scheduler needs Dask: {install_advice('dask')}") from None
    for name in ("distributed.client", "distributed.batched"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SonorantError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            with _reporting_loss(client):
                client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
                blind = [worker for worker, sees in client.run(_sees, folder).items() if not sees]
        except (TimeoutError, ImportError) as error:
            raise SonorantError(f"{address} has no worker with Sonorant: {error}") from None
        if blind:
            advice = "it must see that folder at the same path, and run as the same user as you"
            raise SonorantError(f"the worker {blind[0]} cannot write {folder.parent}: {advice}")
        yield _Cluster(client.get_executor(pure=False), folder=folder, client=client)
