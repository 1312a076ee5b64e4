"""Starting and stopping the server."""

import asyncio
import contextlib
import ipaddress
import logging
import socket
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sonorant.api import Overrides, SonorantError, SonorantWarning
from sonorant.speaking import Delivery
from sonorant_pages import Connections, listen, missing_extra
from sonorant_serve.access import Access
from sonorant_serve.catalogue import Catalogue, Voices
from sonorant_serve.discovery import announced
from sonorant_serve.work import (
    USUAL_CHARACTERS,
    USUAL_WYOMING_CHARACTERS,
    Limits,
    Workshop,
    warnings_to_jobs,
)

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
    access: Access,
    limits: Limits,
    web: socket.socket,
    home: socket.socket | None,
) -> None:
    """Serve HTTP on `web`, and Wyoming on `home` within `limits`."""
    from sonorant_pages.web import ACCEPTED_AT_ONCE, BACKLOG, WebServer
    from sonorant_serve.wyoming import Connection

    most = max(_CONNECTIONS_A_PLACE * limits.requests, _LEAST_CONNECTIONS)
    connections = Connections(most, limits.timeout)

    async def connected(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        # It is cancelled when the server stops, and asyncio would print that.
        with contextlib.suppress(asyncio.CancelledError):
            await Connection(catalogue, workshop, limits, connections, reader, writer).run(access)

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
    wyoming_allow: str | Sequence[str] = (),
    token: str | None = None,
    max_characters: int | None = None,
    max_requests: int = 64,
    timeout: float = 30.0,
    zeroconf: bool = False,
    speed: float | None = None,
    sentence_pause: float | None = None,
    paragraph_pause: float | None = None,
) -> None:
    """Serve these voices, or else the bundled ones, until interrupted.

    `wyoming` is the port for that protocol. Port 0 takes a free one, and the `sonorant` logger
    says which. `timeout` is the seconds after which a client that has stalled is dropped.
    With `zeroconf`, the Wyoming port is announced on the network for Home Assistant to find.

    `token`, or else `$SONORANT_TOKEN`, guards HTTP. Wyoming has no tokens, so it then needs
    `wyoming_allow`: the IP addresses or networks that may use it. `max_characters` is by default
    4,096 over HTTP, and 100,000 over Wyoming, whose clients do not cut a long text up.

    `speed` and the pauses are as in `Voice.say`, for requests that do not give their own.
    """
    delivery = Delivery(speed, sentence_pause, paragraph_pause)
    access = Access.of(token, wyoming is not None, wyoming_allow)
    if zeroconf and wyoming is None:
        raise SonorantError("zeroconf announces the Wyoming port, so give --wyoming too")
    try:
        import uvicorn  # noqa: F401

        from sonorant_serve import wyoming as _  # noqa: F401
        from sonorant_serve.http import application
    except ImportError as error:
        raise missing_extra(error) from None
    web_limits, home_limits = (
        Limits(usual if max_characters is None else max_characters, max_requests, timeout)
        for usual in (USUAL_CHARACTERS, USUAL_WYOMING_CHARACTERS)
    )
    workshop = Workshop(web_limits)
    catalogue = Catalogue(voices, overrides, delivery)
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
        if not ipaddress.ip_address(web.getsockname()[0]).is_loopback and not access.token:
            message = f"anyone who can reach {host} can use the server: see --token"
            warnings.warn(message, SonorantWarning, stacklevel=2)
        if zeroconf and home:
            address, number = home.getsockname()[:2]
            if ipaddress.ip_address(address).is_loopback:
                message = f"only this computer can find a server on {host}: see --host"
                warnings.warn(message, SonorantWarning, stacklevel=2)
            stack.enter_context(announced(address, number))
        stack.enter_context(warnings_to_jobs())
        app = application(catalogue, workshop, access.token)
        asyncio.run(_run(app, catalogue, workshop, access, home_limits, web, home))
