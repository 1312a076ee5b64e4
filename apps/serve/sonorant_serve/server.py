"""Starting and stopping the server."""

import asyncio
import contextlib
import ipaddress
import logging
import socket
import warnings
from typing import TYPE_CHECKING

from sonorant.api import Overrides, SonorantError, SonorantWarning
from sonorant_pages import Connections, listen, missing_extra
from sonorant_serve.catalogue import Catalogue, Voices
from sonorant_serve.discovery import announced
from sonorant_serve.work import Limits, Workshop

if TYPE_CHECKING:
    from starlette.applications import Starlette

log = logging.getLogger("sonorant")

# Connections that ask for nothing take no place, but they are not free.
_CONNECTIONS_A_PLACE = 8
# With fewer, one burst could push a client out before its request is read.
_LEAST_CONNECTIONS = 256


async def _run(
    app: "Starlette",
    catalogue: Catalogue,
    workshop: Workshop,
    web: socket.socket,
    home: socket.socket | None,
) -> None:
    from sonorant_pages.web import ACCEPTED_AT_ONCE, BACKLOG, WebServer
    from sonorant_serve.wyoming import Connection

    limits = workshop.limits
    most = max(_CONNECTIONS_A_PLACE * limits.requests, _LEAST_CONNECTIONS)
    connections = Connections(most, limits.timeout)

    async def connected(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        # It is cancelled when the server stops, and asyncio would print that.
        with contextlib.suppress(asyncio.CancelledError):
            await Connection(catalogue, workshop, connections, reader, writer).run()

    with contextlib.ExitStack() as stack:
        if home:
            second = await asyncio.start_server(
                connected, sock=home, limit=limits.body, backlog=ACCEPTED_AT_ONCE
            )
            stack.callback(second.close)
            home.listen(BACKLOG)
        await WebServer(app, connections).serve([web])


def serve(
    voices: Voices = (),
    *,
    overrides: Overrides = (),
    host: str = "127.0.0.1",
    port: int = 8765,
    wyoming: int | None = None,
    token: str | None = None,
    max_characters: int = 4096,
    max_requests: int = 64,
    timeout: float = 30.0,
    zeroconf: bool = False,
) -> None:
    """Serve these voices, or else the bundled ones, until interrupted.

    `wyoming` is the port for that protocol. Port 0 takes a free one, and the `sonorant` logger
    says which. `timeout` is the seconds after which a client that has stalled is dropped.
    With `zeroconf`, the Wyoming port is announced on the network for Home Assistant to find.
    """
    if zeroconf and wyoming is None:
        raise SonorantError("zeroconf announces the Wyoming port, so give --wyoming too")
    try:
        import uvicorn  # noqa: F401

        from sonorant_serve import wyoming as _  # noqa: F401
        from sonorant_serve.http import application
    except ImportError as error:
        raise missing_extra(error) from None
    workshop = Workshop(Limits(max_characters, max_requests, timeout))
    catalogue = Catalogue(voices, overrides)
    with contextlib.ExitStack() as stack:
        stack.callback(workshop.close)
        for name in catalogue.descriptions:
            # The first sentence imports what later ones use. Not every voice takes text.
            with contextlib.suppress(SonorantError):
                catalogue.voices[name].say("1")
        home = None
        if wyoming is not None:
            home = stack.enter_context(listen(host, wyoming, "tcp", timeout))
        web = stack.enter_context(listen(host, port, "http", timeout))
        if not ipaddress.ip_address(web.getsockname()[0]).is_loopback and (home or not token):
            message = f"anyone who can reach {host} can use {'Wyoming' if token else 'the server'}"
            warnings.warn(message, SonorantWarning, stacklevel=2)
        if zeroconf and home:
            address, number = home.getsockname()[:2]
            if ipaddress.ip_address(address).is_loopback:
                message = f"only this computer can find a server on {host}: see --host"
                warnings.warn(message, SonorantWarning, stacklevel=2)
            stack.enter_context(announced(address, number))
        # Clients' words stay out of the log, and out of the registry of warnings.
        stack.enter_context(warnings.catch_warnings(action="ignore", category=SonorantWarning))
        asyncio.run(_run(application(catalogue, workshop, token), catalogue, workshop, web, home))
