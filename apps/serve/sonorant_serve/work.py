"""Sharing the processor among requests, which take turns a block or a sentence at a time."""

import asyncio
import contextlib
import os
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import attrs

from sonorant.api import SonorantError
from sonorant_pages import Refused

T = TypeVar("T")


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


class Workshop:
    """Runs requests on a pool of threads. None is held while a client is waited for."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.active = limits, 0
        self._pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4), "sonorant")

    @contextlib.contextmanager
    def place(self) -> Iterator[None]:
        """Take one of the places that the limit on requests allows, or refuse the request."""
        if self.active >= self.limits.requests:
            raise Refused(429, f"the limit is {self.limits.requests} requests at once")
        self.active += 1
        try:
            yield
        finally:
            self.active -= 1

    async def run(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._pool, work)

    async def each(self, items: Iterator[T]) -> AsyncIterator[T]:
        """Compute each item on a thread as it is asked for. To stop asking cancels the rest."""
        while (item := await self.run(lambda: next(items, None))) is not None:
            yield item

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
