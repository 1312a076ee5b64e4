"""Shares the processor among requests, which take turns a block or a sentence at a time.

A step that outlasts its turn goes on beside the others, so nobody waits for it. Steps that need
much memory run a few at once, and wait only for one another.
"""

import asyncio
import contextlib
import contextvars
import logging
import os
import threading
import traceback
import warnings
from collections.abc import AsyncIterator, Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import attrs

from sonorant.api import SonorantError, SonorantWarning
from sonorant.speaking import SUPERVISOR
from sonorant_pages import Refused

T = TypeVar("T")

log = logging.getLogger("sonorant")

USUAL_CHARACTERS, USUAL_WYOMING_CHARACTERS = 4096, 100_000

# Seconds of speech in one piece: from the first a step is heavy, and past the second it is refused.
_HEAVY_SECONDS, _MOST_SECONDS = 30, 300
_TURN_SECONDS = 0.2
_MOST_WARNINGS = 8


@attrs.frozen
class Limits:
    """The server's limits. `timeout` is the seconds that one read or one write may take."""

    characters: int
    requests: int
    timeout: float

    def __attrs_post_init__(self) -> None:
        if not min(self.characters, self.requests, self.timeout) > 0:
            raise SonorantError("each limit of the server must be over 0")

    @property
    def body(self) -> int:
        """The most bytes in a request's body. JSON may take twelve for a character."""
        return 12 * self.characters + 16_384

    def check_text(self, length: int) -> None:
        if length > self.characters:
            raise Refused(413, f"the text is over the limit of {self.characters:,} characters")


class _Abandoned(BaseException):
    """Unwinds a step whose client has gone. It is no `Exception`, so no plugin swallows it."""


class Job:
    """Supervises the steps of one request. All are heavy if `heavy` is.

    `warnings` holds what they have reported. `remarks` holds their other warnings, which may quote
    the text, and so are for the client alone.
    """

    def __init__(self, lane: threading.Semaphore, heavy: bool, gone: Callable[[], bool]) -> None:
        self._lane, self.heavy, self._gone = lane, heavy, gone
        self._ended = self._in_lane = False
        self._stepping = threading.Lock()
        self._items: Iterator[object] | None = None
        self.warnings: list[str] = []
        self.remarks: list[str] = []

    def _enter_lane(self) -> None:
        while not self._in_lane:
            self.checkpoint(0)
            self._in_lane = self._lane.acquire(timeout=_TURN_SECONDS)

    def checkpoint(self, seconds: float) -> None:
        if self._ended or self._gone():
            raise _Abandoned
        if seconds > _MOST_SECONDS:
            cause = f"one sentence would last {seconds:.0f} s, and the limit is {_MOST_SECONDS} s"
            raise Refused(413, f"{cause}. Add punctuation, or speak faster")
        if seconds > _HEAVY_SECONDS:
            self._enter_lane()

    def report(self, message: str) -> None:
        if message not in self.warnings and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(message)
            log.warning("%s", message)

    def end(self) -> None:
        """Stop the work and free its memory: now, or else when the step under way has unwound."""
        self._ended = True
        if isinstance(self._items, Generator) and self._stepping.acquire(blocking=False):
            try:
                self._items.close()
            finally:
                self._stepping.release()

    def step(self, items: Iterator[T]) -> T | None:
        """Compute the next item on this thread, or return None if there is no more to do."""
        SUPERVISOR.set(self)
        self._items = items
        try:
            self.checkpoint(0)
            if self.heavy:
                self._enter_lane()
            with self._stepping:
                return next(items, None)
        except _Abandoned:
            return None
        except SonorantError as error:
            # Its frames hold the speech, which would otherwise wait for the garbage collector.
            traceback.clear_frames(error.__traceback__)
            raise
        finally:
            if self._in_lane:
                self._in_lane = False
                self._lane.release()
            if self._ended:
                self.end()


@contextlib.contextmanager
def warnings_to_jobs() -> Iterator[None]:
    """Give each `SonorantWarning` to the job that caused it, and keep it out of the log."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if not issubclass(category, SonorantWarning):
            show_other(message, category, *rest, **more)
        elif isinstance(job := SUPERVISOR.get(), Job) and len(job.remarks) < _MOST_WARNINGS:
            job.remarks.append(str(message))

    # With any other action, Python would keep each client's words in its registry.
    with warnings.catch_warnings(action="always", category=SonorantWarning):
        warnings.showwarning = show
        yield


def new_warnings() -> list[str]:
    """Return the current job's warnings, and its remarks since the last call."""
    if not isinstance(job := SUPERVISOR.get(), Job):
        return []
    told, job.remarks = [*job.warnings, *job.remarks], []
    return list(dict.fromkeys(told))


class Workshop:
    """Runs requests on a pool of threads. None is held while a client is waited for."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.active = limits, 0
        cores = min(os.cpu_count() or 1, 4)
        self._turns, self._lane = asyncio.Semaphore(cores), threading.Semaphore(cores)
        self._pool = ThreadPoolExecutor(limits.requests + cores, "sonorant")

    @contextlib.contextmanager
    def place(self, heavy: bool = False, gone: Callable[[], bool] = bool) -> Iterator[Job]:
        """Take one of the places that the limit on requests allows, or refuse the request.

        The job's work stops at its next checkpoint once the place is left, or `gone()` is true.
        """
        if self.active >= self.limits.requests:
            raise Refused(429, f"the limit is {self.limits.requests} requests at once")
        self.active += 1
        job = Job(self._lane, heavy, gone)
        try:
            yield job
        finally:
            job.end()
            self.active -= 1

    async def run(self, work: Callable[[], T], heavy: bool = False) -> T:
        """Do one step on a thread, when its turn comes. A heavy one waits in its lane instead."""
        async with contextlib.nullcontext() if heavy else self._turns:
            step = asyncio.wrap_future(self._pool.submit(contextvars.Context().run, work))
            try:
                await asyncio.wait([step], timeout=_TURN_SECONDS)
            except asyncio.CancelledError:
                step.cancel()
                raise
        return await step

    async def each(self, job: Job, items: Iterator[T]) -> AsyncIterator[T]:
        """Compute each item on a thread as it is asked for."""
        while (item := await self.run(lambda: job.step(items), job.heavy)) is not None:
            yield item

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
