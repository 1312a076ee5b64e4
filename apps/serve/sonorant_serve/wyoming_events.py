"""Reading Wyoming events within the server's limits."""

import asyncio
from collections.abc import Callable
from typing import cast

from wyoming.event import Event, async_read_event

from sonorant.api import SonorantError
from sonorant_pages import Refused


class _Bounded:
    """A reader of one event, whose first byte has come. It refuses a part of over `limit` bytes."""

    def __init__(self, reader: asyncio.StreamReader, first: bytes, limit: int) -> None:
        self.reader, self.first, self.limit = reader, first, limit

    def _too_large(self) -> Refused:
        return Refused(413, f"an event is over the limit of {self.limit:,} bytes")

    async def readline(self) -> bytes:
        try:
            return self.first + await self.reader.readuntil(b"\n")
        except asyncio.LimitOverrunError:
            raise self._too_large() from None

    async def readexactly(self, size: int) -> bytes:
        if size > self.limit:
            raise self._too_large()
        return await self.reader.readexactly(size)


async def read_event(reader: asyncio.StreamReader, limit: int, begun: Callable[[], None]) -> Event:
    """Read an event, and call `begun` at its first byte. `EOFError` means the client has left."""
    first = await reader.readexactly(1)
    begun()
    try:
        event = await async_read_event(cast(asyncio.StreamReader, _Bounded(reader, first, limit)))
    except (LookupError, TypeError, AttributeError, RecursionError):
        event = None
    if event is None:
        raise SonorantError("this is not a Wyoming event")
    return event
