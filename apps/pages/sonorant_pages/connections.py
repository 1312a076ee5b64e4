"""Deadlines for open connections, and room for new ones when there are too many."""

import asyncio


class Connections:
    """The connections of both protocols. Each is being spoken to, or else has a deadline.

    When there are more than `most`, one that has a deadline is dropped early. So idle connections
    cannot keep a client out, however many there are.
    """

    def __init__(self, most: int, timeout: float) -> None:
        self.most, self.timeout = most, timeout
        self._open = set[asyncio.Transport]()
        # Those that have not asked for anything yet, and those that have. Longest wait first.
        self._new: dict[asyncio.Transport, asyncio.TimerHandle] = {}
        self._known: dict[asyncio.Transport, asyncio.TimerHandle] = {}

    def add(self, transport: asyncio.Transport) -> None:
        """Take in a connection that was just accepted, and start its first deadline."""
        # From the larger group, so that a flood of one kind spares the clients of the other.
        if len(self._open) >= self.most and (group := max(self._new, self._known, key=len)):
            self.remove(oldest := next(iter(group)))
            oldest.abort()
        self._open.add(transport)
        self._new[transport] = asyncio.get_running_loop().call_later(self.timeout, transport.close)

    def set_deadline(self, transport: asyncio.Transport, seconds: float) -> None:
        """Close the connection in `seconds`, unless its deadline is set again or cleared."""
        self.clear_deadline(transport)
        if transport in self._open:
            self._known[transport] = asyncio.get_running_loop().call_later(seconds, transport.close)

    def clear_deadline(self, transport: asyncio.Transport) -> None:
        """Keep the connection while it is spoken to. Each write has a timeout of its own."""
        for group in (self._new, self._known):
            if timer := group.pop(transport, None):
                timer.cancel()

    def remove(self, transport: asyncio.Transport) -> None:
        """Forget a connection that has ended."""
        self.clear_deadline(transport)
        self._open.discard(transport)
