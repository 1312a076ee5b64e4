"""Serves a page and its routes by uvicorn, with a deadline on every connection.

By itself, uvicorn waits for a request for ever.
"""

import asyncio
import contextlib
import functools
import logging
import socket
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from sonorant.api import SonorantError
from sonorant_pages import STYLE_SHEET
from sonorant_pages.connections import Connections
from sonorant_pages.refusals import Refused, error_body, log_refusal, status_of

__all__ = ["ACCEPTED_AT_ONCE", "BACKLOG", "WebServer", "read_body", "refusal", "with_page"]

BACKLOG = 1024
"""The connections that the system holds until they are accepted."""

ACCEPTED_AT_ONCE = 32
"""Few, so that a client's request is read before a flood behind it can push it out.

asyncio takes this number as its `backlog`, so a socket must be told `BACKLOG` again afterwards.
"""

log = logging.getLogger("sonorant")

_GRACE_SECONDS = 2
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = "default-src 'self'; media-src blob:; img-src data:; frame-ancestors 'none'"
_REFUSAL_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}


def _protocol_with_deadlines(connections: Connections) -> type[asyncio.Protocol]:
    class Protocol(H11Protocol):
        def connection_made(self, transport: Any) -> None:
            super().connection_made(transport)
            self._routes, self.app = self.app, self._answer
            self._requests = 0
            connections.add(transport)

        def connection_lost(self, exc: Exception | None) -> None:
            connections.remove(self.transport)
            super().connection_lost(exc)

        async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
            async def receive_body() -> Message:
                message = await receive()
                if message["type"] == "http.request" and not message.get("more_body"):
                    connections.clear_deadline(self.transport)
                return message

            # Twice the timeout, so that a route can first answer a late body with 408.
            connections.set_deadline(self.transport, 2 * connections.timeout)
            self._requests += 1
            cycle = self.cycle
            try:
                # It is cancelled only when the server stops, and uvicorn would print a traceback.
                with contextlib.suppress(asyncio.CancelledError):
                    await self._routes(scope, receive_body, send)
                if not cycle.response_complete:
                    # A route cuts an answer off on purpose, and has logged why.
                    cycle.disconnected = True
                    self.transport.close()
            finally:
                self._requests -= 1
                # A pipelined request may have begun already.
                if not self._requests:
                    connections.set_deadline(self.transport, connections.timeout)

    return Protocol


class WebServer(uvicorn.Server):
    """Serves `app` on the sockets that `serve` is given."""

    def __init__(self, app: ASGIApp, connections: Connections) -> None:
        config = uvicorn.Config(
            app,
            http=_protocol_with_deadlines(connections),
            ws="none",
            log_level="warning",
            lifespan="off",
            backlog=ACCEPTED_AT_ONCE,
        )
        super().__init__(config)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        for listener in sockets or ():
            listener.listen(BACKLOG)

    def _cut_off(self) -> None:
        if count := len(self.server_state.tasks):
            log.warning("stopping, with %d of the requests unfinished", count)
        for task in self.server_state.tasks:
            task.cancel()
        for connection in list(self.server_state.connections):
            connection.transport.abort()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Give the requests a moment to finish, and then cut them off."""
        timer = asyncio.get_running_loop().call_later(_GRACE_SECONDS, self._cut_off)
        await super().shutdown(sockets)
        timer.cancel()


async def read_body(request: Request, limit: int, timeout: float) -> bytes:
    """Read a request's body, or refuse it if it is over `limit` bytes or `timeout` seconds."""
    body = bytearray()
    too_large = Refused(413, f"the body is over the limit of {limit:,} bytes")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    try:
        async with asyncio.timeout(timeout):
            async for piece in request.stream():
                body += piece
                if len(body) > limit:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise Refused(408, f"the body did not come within {timeout:g} s") from None
    return bytes(body)


def refusal(error: Exception) -> Response:
    """Log an error of ours, and make the answer that tells the client."""
    if isinstance(error, SonorantError):
        log_refusal("HTTP", error)
    status = status_of(error)
    return JSONResponse(error_body(error), status, _REFUSAL_HEADERS.get(status))


def with_page(routes: Sequence[Route], folder: Path) -> Starlette:
    """Make an application of routes, the shared style sheet, and the page's files in `folder`."""

    async def send_file(path: Path, _: Request) -> Response:
        headers = {"Content-Security-Policy": _POLICY}
        return Response(path.read_bytes(), media_type=_MEDIA[path.suffix], headers=headers)

    async def refuse(_: Request, error: Exception) -> Response:
        return refusal(error)

    assets = [STYLE_SHEET, *folder.glob("*.css"), *folder.glob("*.js")]
    files = {"/": folder / "index.html", **{f"/{path.name}": path for path in assets}}
    page = [Route(address, functools.partial(send_file, path)) for address, path in files.items()]
    handlers: dict[Any, Any] = {SonorantError: refuse, HTTPException: refuse}
    return Starlette(routes=[*routes, *page], exception_handlers=handlers)
