"""The HTTP routes."""

import asyncio
import contextlib
import hmac
from collections.abc import Awaitable, Callable
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import Message, Receive, Scope, Send

from sonorant.api import SonorantError
from sonorant.speaking import file_choices, performers
from sonorant_pages import Refused, log_refusal, log_stall
from sonorant_pages.web import read_body, with_page
from sonorant_serve.catalogue import Catalogue
from sonorant_serve.orders import Order
from sonorant_serve.performances import MAX_BYTES, Performance
from sonorant_serve.work import Job, Workshop

_MODEL = {"id": "sonorant", "object": "model", "created": 0, "owned_by": "sonorant"}
_BLOCK = 1 << 16
_WARNING = b"sonorant-warning"


class _Spoken(Response):
    """Streams an order. The status waits for the first bytes, so that a fault can still be told."""

    def __init__(
        self, order: Order | Performance, catalogue: Catalogue, workshop: Workshop
    ) -> None:
        self.order, self.catalogue, self.workshop = order, catalogue, workshop

    async def _stream(self, send: Send, job: Job) -> None:
        started, pieces = False, self.workshop.each(job, self.order.answer(self.catalogue))

        async def timed(message: Message) -> None:
            # Not wait_for, which in Python 3.11 can swallow the cancelling of this task.
            async with asyncio.timeout(self.workshop.limits.timeout):
                await send(message)

        try:
            async for piece in pieces:
                if piece and not started:
                    headers = [(b"content-type", self.order.media_type.encode())]
                    headers += [
                        (_WARNING, w.encode("ascii", "backslashreplace")) for w in job.warnings
                    ]
                    await timed({"type": "http.response.start", "status": 200, "headers": headers})
                    started = True
                for at in range(0, len(piece), _BLOCK):
                    body = piece[at : at + _BLOCK]
                    await timed({"type": "http.response.body", "body": body, "more_body": True})
        except SonorantError as error:
            if not started:
                raise
            log_refusal("HTTP", error)
            if not (last := self.order.error_event(error)):
                # Plain audio has no place for a message. Cut off, the answer shows as a fault.
                return
            await timed({"type": "http.response.body", "body": last, "more_body": True})
        await timed({"type": "http.response.body"})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        heavy = isinstance(self.order, Performance)
        with self.workshop.place(heavy) as job, contextlib.suppress(OSError):
            # The body has been read, so the next message says that the client has left.
            tasks = asyncio.ensure_future(self._stream(send, job)), asyncio.ensure_future(receive())
            try:
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                if tasks[0].done():
                    tasks[0].result()
            except TimeoutError:
                log_stall("HTTP", self.workshop.limits.timeout)
            finally:
                for task in tasks:
                    task.cancel()


def application(catalogue: Catalogue, workshop: Workshop, token: str | None) -> Starlette:
    """Make the routes. The token guards all but the page's files, which every server shares."""
    Endpoint = Callable[[Request], Awaitable[Response]]
    secret = (token or "").encode(errors="surrogateescape")

    def guarded(endpoint: Endpoint) -> Endpoint:
        async def checked(request: Request) -> Response:
            scheme, _, given = request.headers.get("authorization", "").partition(" ")
            right = hmac.compare_digest(given.strip().encode("latin-1"), secret)
            if token and not (right and scheme.lower() == "bearer"):
                raise Refused(401, "this server needs its token, as Authorization: Bearer TOKEN")
            return await endpoint(request)

        return checked

    async def speech(request: Request) -> Response:
        body = await read_body(request, workshop.limits.body, workshop.limits.timeout)
        order = Order.parse(body, catalogue)
        workshop.limits.check_text(len(order.text))
        return _Spoken(order, catalogue, workshop)

    async def perform(request: Request) -> Response:
        body, options = (
            await read_body(request, MAX_BYTES, workshop.limits.timeout),
            request.query_params,
        )
        return _Spoken(Performance(options.get("kind", ""), body, options), catalogue, workshop)

    async def computed(work: Callable[[], object]) -> Response:
        with workshop.place(heavy=True) as job:
            answers = [one async for one in workshop.each(job, (work() for _ in range(1)))]
        return JSONResponse(answers[0])

    async def parts(request: Request) -> Response:
        return await computed(lambda: catalogue.offers(request.query_params.get("voice", "")))

    async def in_file(request: Request) -> Response:
        body = await read_body(request, MAX_BYTES, workshop.limits.timeout)
        options = request.query_params
        return await computed(lambda: file_choices(options.get("kind", "")[:80], body, options))

    async def voices(_: Request) -> Response:
        described = list(catalogue.descriptions.values())
        limit = workshop.limits.characters
        return JSONResponse({"voices": described, "max_characters": limit, "files": performers()})

    async def models(_: Request) -> Response:
        return JSONResponse({"object": "list", "data": [_MODEL]})

    async def audio_models(_: Request) -> Response:
        """List the models in the shape that Open WebUI asks for."""
        return JSONResponse({"models": [_MODEL]})

    routes = [
        Route("/v1/audio/speech", guarded(speech), methods=["POST"]),
        Route("/v1/audio/perform", guarded(perform), methods=["POST"]),
        Route("/v1/audio/voices", guarded(voices)),
        Route("/v1/audio/models", guarded(audio_models)),
        Route("/v1/models", guarded(models)),
        # These serve only the page, and may change with it.
        Route("/page/parts", guarded(parts)),
        Route("/page/file", guarded(in_file), methods=["POST"]),
    ]
    return with_page(routes, Path(__file__).parent)
