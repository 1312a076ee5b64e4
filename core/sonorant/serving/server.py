"""Starting and stopping the server."""

import asyncio
import contextlib
import ipaddress
import logging
import socket
import warnings
from typing import TYPE_CHECKING

from sonorant.base.errors import SonorantError, SonorantWarning, install_advice
from sonorant.base.files import prefix_errors
from sonorant.model.config import Overrides
from sonorant.serving.catalogue import Catalogue, Voices
from sonorant.serving.connections import Connections
from sonorant.serving.discovery import announced
from sonorant.serving.work import Limits, Workshop

if TYPE_CHECKING:
    from starlette.applications import Starlette

log = logging.getLogger("sonorant")

# Connections that ask for nothing take no place, but they are not free.
_CONNECTIONS_A_PLACE = 8
# With fewer, one burst could push a client out before its request is read.
_LEAST_CONNECTIONS = 256
_SEND_BUFFER = 1 << 17


def listen(host: str, port: int, scheme: str, timeout: float) -> socket.socket:
    """An open socket, whose address is logged."""
    if not 0 <= port < 1 << 16:
        raise SonorantError(f"a port is from 0 to 65535, not {port}")
    with prefix_errors(f"cannot listen on {host}, port {port}"):
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=512)
    # With megabytes of buffer, minutes of speech would be made for a client that reads none.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        # Closing waits for unsent bytes, so a client that reads nothing would keep its connection.
        milliseconds = round(min(2000 * timeout, 2**31 - 1))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, milliseconds)
    shown = f"[{host}]" if ":" in host else host
    log.info("listening on %s://%s:%d", scheme, shown, listener.getsockname()[1])
    return listener


def missing_extra(error: ImportError) -> SonorantError:
    """The error for a package of the extra `serve` that is not installed."""
    remedy = install_advice("serve")
    return SonorantError(f"the server needs the package {error.name}: {remedy}")


async def _run(
    app: "Starlette",
    catalogue: Catalogue,
    workshop: Workshop,
    web: socket.socket,
    home: socket.socket | None,
) -> None:
    from sonorant.serving.web_server import ACCEPTED_AT_ONCE, BACKLOG, WebServer
    from sonorant.serving.wyoming import Connection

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

        from sonorant.serving import wyoming as _  # noqa: F401
        from sonorant.serving.http import application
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
