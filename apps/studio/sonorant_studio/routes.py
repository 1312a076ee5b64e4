"""The recording page's files and HTTP routes, and the guard against other sites."""

import asyncio
import contextlib
import json
import re
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sonorant.api import SonorantError
from sonorant_pages import Refused
from sonorant_pages.web import read_body, refusal, with_page
from sonorant_studio.studio import MAX_SECONDS, RATES, Studio

T = TypeVar("T")
Endpoint = Callable[[Request], Awaitable[Response]]

TIMEOUT = 30.0

_HEADERS = [
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
]
# Any port, since a tunnel from another computer may end on another.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_SMALL_BODY = 4096


def _is_own(scope: Scope) -> bool:
    """Tell whether a request is from the page itself, or from a program on this computer.

    The check of Host stops a site whose name has been pointed at this computer.
    """
    headers = Headers(scope=scope)
    host, site = headers.get("host", ""), headers.get("sec-fetch-site", "none")
    following_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
    return (
        _LOOPBACK.fullmatch(host) is not None
        and headers.get("origin", f"http://{host}") == f"http://{host}"
        and (site in ("same-origin", "none") or following_link)
    )


def _guarded(routes: ASGIApp) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        if _is_own(scope):
            await routes(scope, receive, send_with_headers)
        else:
            answer = refusal(Refused(403, "only this server's own page may use it"))
            await answer(scope, receive, send_with_headers)

    return guard


async def _object(request: Request) -> dict[str, Any]:
    body = await read_body(request, _SMALL_BODY, TIMEOUT)
    with contextlib.suppress(ValueError, RecursionError):
        if isinstance(content := json.loads(body), dict):
            return content
    raise SonorantError("the body must be a JSON object")


def application(studio: Studio) -> ASGIApp:
    """Build the web application. A route that changes something answers with its prompt's view.

    All but `/current` need the view's `corpus` in the header `Sonorant-Corpus`. So a page that is
    left open cannot reach the next speaker's folder.
    """
    turn = asyncio.Lock()

    async def alone(work: Callable[[], T]) -> T:
        async with turn:
            return await asyncio.to_thread(work)

    async def view(request: Request, **more: Any) -> Response:
        shown = await alone(lambda: studio.view(request.path_params.get("key")))
        return JSONResponse(shown | more)

    def route(path: str, endpoint: Endpoint, method: str = "POST") -> Route:
        async def checked(request: Request) -> Response:
            studio.check_corpus(request.headers.get("sonorant-corpus"))
            return await endpoint(request)

        return Route(path, checked, methods=[method])

    async def consent(request: Request) -> Response:
        given = await _object(request)
        await alone(lambda: studio.consent(given.get("name"), given.get("agreed")))
        return await view(request)

    async def take(request: Request) -> Response:
        """Receive a take: one channel of little-endian 32-bit floats, at the query's `rate`."""
        studio.check_consent()
        given = request.query_params.get("rate", "")
        if not re.fullmatch("[0-9]{1,6}", given) or (rate := int(given)) not in RATES:
            raise SonorantError(f"the rate must be from {RATES[0]} to {RATES[-1]} Hz")
        body = await read_body(request, 4 * rate * MAX_SECONDS, TIMEOUT)
        if len(body) % 4:
            raise SonorantError("a take is 32-bit samples, and this ends within one")
        samples = np.frombuffer(body, "<f4")
        result = await alone(lambda: studio.take(request.path_params["key"], samples, rate))
        return await view(request, **result)

    async def keep(request: Request) -> Response:
        name = str((await _object(request)).get("take"))
        await alone(lambda: studio.keep(request.path_params["key"], name))
        return await view(request)

    async def skip(request: Request) -> Response:
        await alone(lambda: studio.skip(request.path_params["key"]))
        return await view(request)

    async def audio(request: Request) -> Response:
        content = await alone(lambda: studio.audio(request.path_params["key"]))
        return Response(content, media_type="audio/flac")

    routes = [
        Route("/current", view),
        route("/consent", consent),
        route("/prompts/{key}", view, "GET"),
        route("/prompts/{key}/audio", audio, "GET"),
        route("/prompts/{key}/take", take),
        route("/prompts/{key}/keep", keep),
        route("/prompts/{key}/skip", skip),
    ]
    return _guarded(with_page(routes, Path(__file__).parent))
