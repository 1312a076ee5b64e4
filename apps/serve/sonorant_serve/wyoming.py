"""The Wyoming protocol, which Home Assistant speaks."""

import asyncio
import importlib.metadata
import re
from typing import Any, cast

from wyoming import info
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, Eventable, async_write_event
from wyoming.ping import Pong
from wyoming.tts import SynthesizeStopped

from sonorant import Speech
from sonorant.api import Frontend, SonorantError
from sonorant.speaking import USUAL_SECONDS, Continuation
from sonorant_pages import Connections, Refused, log_refusal, log_stall
from sonorant_serve.access import Access
from sonorant_serve.catalogue import Catalogue, Variant
from sonorant_serve.silence import short_silence
from sonorant_serve.work import Limits, Workshop
from sonorant_serve.wyoming_events import read_event

_CHUNK_BYTES = 8192
# Between events a client may be waiting for a language model, so it gets this many timeouts.
_IDLE_TIMEOUTS = 20
_SHORT_WAIT, _LONG_WAIT = 0.3, 2.0
# A point straight after a digit may be a decimal point.
_MAY_BE_AN_END = re.compile(r"""(?:[.?!…।؟。？！\n]["'”’»)*_]{0,3}\s*)(?<!\d\.)\Z""")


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
            languages=[description["language"]],
            speakers=[info.TtsVoiceSpeaker(who) for who in description["speakers"]] or None,
            **about,
        )
        for name, description in catalogue.descriptions.items()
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


def wait_before_speaking(unspoken: str, frontend: Frontend) -> float | None:
    """Return the seconds to wait for more text before `unspoken` is said, or None mid-sentence.

    The wait is short if the front end would end a sentence here, given a capital letter next. It
    is long if the end is in doubt, as after "Dr. ".
    """
    if not unspoken.strip() or not _MAY_BE_AN_END.search(unspoken[-80:]):
        return None
    *_, rest = frontend.passages([unspoken + "The"])
    return _SHORT_WAIT if rest == "The" else _LONG_WAIT


class Connection:
    """One client. Text that is streamed is spoken as each sentence is complete."""

    def __init__(
        self,
        catalogue: Catalogue,
        workshop: Workshop,
        limits: Limits,
        connections: Connections,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
    ) -> None:
        self.catalogue, self.workshop, self.connections = catalogue, workshop, connections
        self.limits, self.reader, self.writer = limits, reader, writer
        self.transport = cast(asyncio.Transport, writer.transport)
        self.streaming = self.ssml = self.sounding = self.has_asked = False
        self.unspoken = ""
        self.voice = catalogue.voices[catalogue.default]
        self.continuation = Continuation(self.voice, catalogue.delivery)

    async def _send(self, message: Eventable) -> None:
        async with asyncio.timeout(self.limits.timeout):
            await async_write_event(message.event(), self.writer)

    async def _begin(self, data: dict[str, Any]) -> None:
        if not isinstance(asked := data.get("voice") or {}, dict):
            raise SonorantError("voice must be an object")
        name = _text(asked, "name") or self.catalogue.for_language(_text(asked, "language"))[0]
        variant = Variant(name, _text(asked, "speaker") or None)
        self.voice = await self.workshop.run(lambda: self.catalogue.voice(variant))
        self.continuation = Continuation(self.voice, self.catalogue.delivery)
        self.ssml, self.unspoken = data.get("text_format") == "ssml", ""

    def _receive(self, data: dict[str, Any]) -> None:
        """Add to the text that is not yet spoken. Only that counts towards the limit."""
        self.unspoken += _text(data, "text")
        self.limits.check_text(len(self.unspoken))

    async def _send_audio(self, speech: Speech) -> None:
        shape, data = (speech.rate, 2, 1), speech.pcm()
        if data and not self.sounding:
            self.sounding = True
            await self._send(AudioStart(*shape))
        for at in range(0, len(data), _CHUNK_BYTES):
            await self._send(AudioChunk(*shape, data[at : at + _CHUNK_BYTES]))

    async def _speak(self, text: str) -> None:
        with self.workshop.place(gone=self.transport.is_closing) as job:
            self.connections.clear_deadline(self.transport)
            blocks = self.continuation.stream(text, self.ssml, USUAL_SECONDS)
            async for chunk in self.workshop.each(job, blocks):
                await self._send_audio(chunk)
        self._allow(_IDLE_TIMEOUTS)

    async def _speak_the_rest(self) -> None:
        text, self.unspoken = self.unspoken, ""
        await self._speak(text)

    async def _finish(self) -> None:
        await self._speak_the_rest()
        if not self.sounding:
            await self._send_audio(short_silence(self.voice))
        self.sounding = False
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
            await self._finish()
        elif event.type == "synthesize-start":
            await self._begin(data)
            self.streaming = True
        elif event.type == "synthesize-chunk" and self.streaming:
            self._receive(data)
            if not self.ssml:
                passages = self.voice.frontend.passages([self.unspoken])
                *ready, self.unspoken = await self.workshop.run(lambda: list(passages))
                for passage in ready:
                    await self._speak(passage)
        elif event.type == "synthesize-stop" and self.streaming:
            self.streaming = False
            await self._finish()
            await self._send(SynthesizeStopped())

    def _allow(self, timeouts: int) -> None:
        """Set a new deadline. Until the first event is whole, the one from the accept stands."""
        if self.has_asked:
            self.connections.set_deadline(self.transport, timeouts * self.limits.timeout)

    async def _next(self) -> Event:
        """Read the next event. If it is slow to come, speak a finished sentence meanwhile."""
        begun = asyncio.Event()
        reading = asyncio.create_task(read_event(self.reader, self.limits.body, begun.set))
        reading.add_done_callback(lambda _: begun.set())
        wait = None
        if self.streaming and not self.ssml:
            wait = wait_before_speaking(self.unspoken, self.voice.frontend)
        self._allow(_IDLE_TIMEOUTS)
        try:
            try:
                async with asyncio.timeout(wait):
                    await begun.wait()
            except TimeoutError:
                await self._speak_the_rest()
                await begun.wait()
            self._allow(1)
            return await reading
        finally:
            reading.cancel()
            # Otherwise asyncio prints the read's own fault, if speaking failed first.
            await asyncio.gather(reading, return_exceptions=True)

    async def run(self, access: Access) -> None:
        """Serve until the client leaves. A fault is logged, sent as an `error`, and ends it."""
        try:
            try:
                # A client that has left already has no address.
                if not (peer := self.transport.get_extra_info("peername")):
                    return
                if not access.admits(peer[0]):
                    raise Refused(403, f"{peer[0]} is not among the addresses of --wyoming-allow")
                self.connections.add(self.transport)
                while True:
                    event = await self._next()
                    self.has_asked = True
                    await self._handle(event)
            except SonorantError as error:
                log_refusal("Wyoming", error)
                await self._send(Error(str(error).encode(errors="replace").decode()))
        except EOFError:
            pass  # A client that has only stopped sending still gets the audio that is buffered.
        except (OSError, UnicodeError) as error:
            if isinstance(error, TimeoutError):
                log_stall("Wyoming", self.limits.timeout)
            self.transport.abort()
        finally:
            self.connections.remove(self.transport)
            self.writer.close()
