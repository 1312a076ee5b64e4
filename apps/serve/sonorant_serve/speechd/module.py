"""The protocol between Speech Dispatcher and a module, on standard input and output.

Audio goes back to Speech Dispatcher, which plays it and reports each mark when it gets there.
"""

import sys
import threading
from collections.abc import Callable
from typing import BinaryIO

from sonorant import Speech
from sonorant.api import MAX_SPOKEN_BYTES, SonorantError
from sonorant.text import primary_tag
from sonorant_serve.catalogue import Catalogue
from sonorant_serve.speechd.messages import Message, voice_names

_SETTINGS = {
    "SET": ("207 OK RECEIVING SETTINGS", "203 OK SETTINGS RECEIVED"),
    "AUDIO": ("207 OK RECEIVING AUDIO SETTINGS", "203 OK AUDIO INITIALIZED"),
    "LOGLEVEL": ("207 OK RECEIVING LOGLEVEL SETTINGS", "203 OK LOGLEVEL SET"),
}
# Speech Dispatcher puts marks of its own between sentences, and can resume only from those.
_RESUMABLE = "__spd_"


def audio_event(block: Speech) -> bytes:
    """Write a block as an AUDIO event. Line feeds in the samples are escaped as in HDLC."""
    fields = {
        "bits": 16, "num_channels": 1, "sample_rate": block.rate,
        "num_samples": len(block.samples), "big_endian": 0,
    }  # fmt: skip
    head = "".join(f"705-{name}={value}\n" for name, value in fields.items()).encode()
    escaped = block.pcm().replace(b"\x7d", b"\x7d\x5d").replace(b"\n", b"\x7d\x2a")
    return head + b"705-AUDIO\0" + escaped + b"\n705 AUDIO"


def voice_list(catalogue: Catalogue, language: str = "", variant: str = "none") -> str:
    """Answer LIST VOICES. A language with no region stands for all, and no voice has a variant."""
    tags = {
        name: catalogue.voices[chosen.voice].frontend.language
        for name, chosen in voice_names(catalogue).items()
    }
    rows = "".join(
        f"200-{name}\t{tag}\tnone\n"
        for name, tag in tags.items()
        if language in ("", tag.lower(), primary_tag(tag)) and variant == "none"
    )
    return f"{rows}200 OK VOICE LIST SENT" if rows else "304 CANT LIST VOICES"


class Module:
    """Speaks the protocol. One thread reads and another speaks, so that STOP is always heard."""

    def __init__(self, opener: Callable[[], Catalogue], source: BinaryIO, sink: BinaryIO) -> None:
        self._open, self._source, self._sink = opener, source, sink
        self._settings: dict[str, str] = {}
        self._writing = threading.Lock()
        self._stop, self._pause = threading.Event(), threading.Event()
        self._speaker: threading.Thread | None = None

    def _send(self, lines: str | bytes) -> None:
        with self._writing:
            self._sink.write((lines.encode() if isinstance(lines, str) else lines) + b"\n")
            self._sink.flush()

    def _block(self) -> list[str]:
        """Read the lines up to a lone dot. What is past the limit on text is dropped."""
        lines, size = [], 0
        while (line := self._source.readline(MAX_SPOKEN_BYTES)) not in (b".\n", b""):
            if (size := size + len(line)) < MAX_SPOKEN_BYTES:
                lines.append(line.decode(errors="replace").removesuffix("\n").removeprefix("."))
        return lines

    def _speak(self, message: Message, catalogue: Catalogue) -> None:
        ending = "702 END"
        self._send("701 BEGIN")
        try:
            for event in message.events(catalogue):
                if self._stop.is_set():
                    ending = "703 STOP"
                    break
                if isinstance(event, Speech):
                    self._send(audio_event(event))
                    continue
                self._send(f"700-{' '.join(event.splitlines())}\n700 INDEX MARK")
                if self._pause.is_set() and event.startswith(_RESUMABLE):
                    ending = "704 PAUSE"
                    break
        except SonorantError as error:
            print(f"sonorant: {error}", file=sys.stderr)
        finally:
            self._send(ending)

    def _finish(self) -> None:
        self._stop.set()
        if self._speaker:
            self._speaker.join()
        self._stop.clear()
        self._pause.clear()

    def _set(self, command: str) -> None:
        self._send(_SETTINGS[command][0])
        given = dict(line.partition("=")[::2] for line in self._block())
        if command == "AUDIO" and given.get("audio_output_method") != "server":
            self._send("300-Sonorant needs Speech Dispatcher 0.11 or later\n300 MODULE ERROR")
            return
        self._settings |= given
        self._send(_SETTINGS[command][1])

    def _obey(self, command: str, catalogue: Catalogue) -> None:
        if command in ("SPEAK", "CHAR", "KEY", "SOUND_ICON"):
            self._finish()
            self._send("202 OK RECEIVING MESSAGE")
            message = Message(command, "\n".join(self._block()), dict(self._settings))
            self._send("200 OK SPEAKING")
            self._speaker = threading.Thread(target=self._speak, args=(message, catalogue))
            self._speaker.start()
        elif command in ("STOP", "PAUSE"):
            (self._stop if command == "STOP" else self._pause).set()
        elif command in _SETTINGS:
            self._set(command)
        elif command.startswith("LIST VOICES"):
            self._send(voice_list(catalogue, *command.lower().split()[2:4]))
        elif command.startswith("DEBUG"):
            self._send(f"200 OK DEBUGGING {'OFF' if command == 'DEBUG OFF' else 'ON'}")
        else:
            self._send("300 ERR UNKNOWN COMMAND")

    def run(self) -> None:
        """Obey commands until QUIT, or the end of the input."""
        if self._source.readline(64) != b"INIT\n":
            raise SonorantError("this is for Speech Dispatcher to run. To enable it, add --install")
        try:
            catalogue = self._open()
        except SonorantError as error:
            self._send(f"399-{' '.join(str(error).split())}\n399 ERR CANT INIT MODULE")
            raise
        self._send("299-Sonorant is ready\n299 OK LOADED SUCCESSFULLY")
        try:
            while (line := self._source.readline(4096)) not in (b"QUIT\n", b""):
                self._obey(line.decode(errors="replace").strip(), catalogue)
        finally:
            self._finish()
        if line:
            self._send("210 OK QUIT")
