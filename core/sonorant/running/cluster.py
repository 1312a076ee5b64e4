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

from sonorant.base.errors import SonorantError
from sonorant.running.workers import R, Workers

_PATIENCE_SECONDS = 60
_CONNECT_SECONDS = 10


@contextlib.contextmanager
def _reporting_loss(client: Any) -> Iterator[None]:
    """What Dask raises when its scheduler goes depends on the moment, so the client is asked."""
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

    def _result(self, future: Future[Any]) -> Any:
        """Dask runs a dead worker's tasks again elsewhere, but with none left it waits for ever."""
        from distributed import KilledWorker

        alive = time.monotonic()
        while not wait([future], timeout=5).done:
            alive = time.monotonic() if self.client.nthreads() else alive
            if time.monotonic() - alive > _PATIENCE_SECONDS:
                raise SonorantError("the cluster has no worker left. Finished passes are kept")
        try:
            return future.result()
        except KilledWorker as error:
            raise SonorantError("a task kills its workers, perhaps for lack of memory") from error


def _sees(path: Path) -> bool:
    """A worker that lacks Sonorant fails already as it unpickles this function."""
    return os.access(path, os.W_OK)


@contextlib.contextmanager
def cluster_workers(address: str, folder: Path) -> Iterator[Workers]:
    """Every worker must see `folder`, a scratch folder, at the same path."""
    try:
        from distributed import Client
    except ImportError:
        advice = "run `pip install distributed`, which is the extra `dask`"
        raise SonorantError(f"--scheduler needs Dask: {advice}") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SonorantError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            with _reporting_loss(client):
                client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
                blind = [worker for worker, sees in client.run(_sees, folder).items() if not sees]
                threads = sum(client.nthreads().values())
        except (TimeoutError, ImportError) as error:
            raise SonorantError(f"{address} has no worker with Sonorant: {error}") from None
        if blind:
            raise SonorantError(f"the worker {blind[0]} cannot write {folder.parent}: share it")
        yield _Cluster(client.get_executor(pure=False), threads, folder, client=client)
