"""The Wyoming protocol, which Home Assistant speaks."""

import asyncio
import contextlib
import importlib.metadata
from typing import Any, cast

from wyoming import info
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, Eventable, async_read_event, async_write_event
from wyoming.ping import Pong
from wyoming.tts import SynthesizeStopped

from sonorant.base.errors import SonorantError
from sonorant.serving.catalogue import Catalogue, Variant
from sonorant.serving.work import Refused, Workshop

_CHUNK_BYTES = 8192
_IDLE_TIMEOUTS = 20


class _Bounded:
    """A reader that refuses an event's claimed length before any of it is read."""

    def __init__(self, reader: asyncio.StreamReader, limit: int) -> None:
        self.reader, self.limit, self.readline = reader, limit, reader.readline

    async def readexactly(self, size: int) -> bytes:
        if size > self.limit:
            raise Refused(413, f"an event is over the limit of {self.limit:,} bytes")
        return await self.reader.readexactly(size)


def describe(catalogue: Catalogue) -> info.Info:
    about: dict[str, Any] = {
        "attribution": info.Attribution("Sonorant", ""),
        "installed": True,
        "version": importlib.metadata.version("sonorant"),
    }
    voices = [
        info.TtsVoice(
            name=name,
            description=name,
            languages=[own["language"]],
            speakers=[info.TtsVoiceSpeaker(who) for who in own["speakers"]] or None,
            **about,
        )
        for name, own in catalogue.descriptions.items()
    ]
    program = info.TtsProgram(
        name="sonorant",
        description="Statistical parametric speech synthesis",
        voices=voices,
        supports_synthesize_streaming=True,
        **about,
    )
    return info.Info(tts=[program])


def _text(data: dict[str, Any], name: str) -> str:
    if not isinstance(value := data.get(name) or "", str):
        raise SonorantError(f"{name} must be text")
    return value


class Connection:
    """One client. Text that is streamed is spoken as each sentence is complete."""

    def __init__(
        self,
        catalogue: Catalogue,
        workshop: Workshop,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
    ) -> None:
        self.catalogue, self.workshop = catalogue, workshop
        self.reader, self.writer = reader, writer
        self.streaming = self.ssml = self.sounding = False
        self.held, self.received = "", 0
        self.voice = catalogue.voices[catalogue.default]

    async def _send(self, message: Eventable) -> None:
        async with asyncio.timeout(self.workshop.limits.timeout):
            await async_write_event(message.event(), self.writer)

    async def _begin(self, data: dict[str, Any]) -> None:
        if not isinstance(asked := data.get("voice") or {}, dict):
            raise SonorantError("voice must be an object")
        name = _text(asked, "name") or self.catalogue.for_language(_text(asked, "language"))
        variant = Variant(name, _text(asked, "speaker") or None)
        self.voice = await self.workshop.run(lambda: self.catalogue.voice(variant))
        self.ssml, self.held, self.received = data.get("text_format") == "ssml", "", 0

    def _receive(self, data: dict[str, Any]) -> None:
        self.held += (text := _text(data, "text"))
        self.received += len(text)
        self.workshop.limits.check_text(self.received)

    async def _speak(self, text: str, last: bool) -> None:
        shape = self.voice.rate, 2, 1
        with self.workshop.place():
            if not self.sounding:
                await self._send(AudioStart(*shape))
            self.sounding = not last
            async for chunk in self.workshop.each(self.voice.stream(text, ssml=self.ssml)):
                data = chunk.pcm()
                for at in range(0, len(data), _CHUNK_BYTES):
                    await self._send(AudioChunk(*shape, data[at : at + _CHUNK_BYTES]))
        if last:
            await self._send(AudioStop())

    async def _handle(self, event: Event) -> None:
        if not isinstance(data := event.data or {}, dict):
            raise SonorantError("an event's data must be an object")
        if event.type == "describe":
            await self._send(describe(self.catalogue))
        elif event.type == "ping":
            await self._send(Pong(_text(data, "text") or None))
        elif event.type == "synthesize" and not self.streaming:
            # Within a stream, this only repeats the text for servers that cannot stream.
            await self._begin(data)
            self._receive(data)
            await self._speak(self.held, last=True)
        elif event.type == "synthesize-start":
            await self._begin(data)
            self.streaming = True
        elif event.type == "synthesize-chunk" and self.streaming:
            self._receive(data)
            if not self.ssml:
                *ready, self.held = self.voice.frontend.passages([self.held])
                for passage in ready:
                    await self._speak(passage, last=False)
        elif event.type == "synthesize-stop" and self.streaming:
            self.streaming = False
            await self._speak(self.held, last=True)
            await self._send(SynthesizeStopped())

    async def _next(self) -> Event | None:
        limits = self.workshop.limits
        bounded = cast(asyncio.StreamReader, _Bounded(self.reader, limits.body))
        try:
            async with asyncio.timeout(_IDLE_TIMEOUTS * limits.timeout):
                return await async_read_event(bounded)
        except (LookupError, TypeError, AttributeError, RecursionError):
            raise SonorantError("this is not a Wyoming event") from None

    async def run(self) -> None:
        """A fault is sent as an `error` event, and ends the connection."""
        try:
            try:
                while event := await self._next():
                    await self._handle(event)
            except SonorantError as error:
                await self._send(Error(str(error).encode(errors="replace").decode()))
        except (TimeoutError, OSError, EOFError, UnicodeError):
            self.writer.transport.abort()
        finally:
            with contextlib.suppress(OSError):
                self.writer.close()
