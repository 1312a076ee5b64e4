"""The two kinds of teacher: a server with OpenAI's speech API, and a command."""

import http.client
import json
import os
import re
import shlex
import shutil
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path
from typing import Protocol

from sonorant.api import SonorantError

KEY_VARIABLE = "SONORANT_TEACHER_KEY"
TIMEOUT_SECONDS = 300
MOST_BYTES = 64 << 20

_TEXT, _OUTPUT = "{text}", "{output}"
_ROUTE = "/audio/speech"
_QUOTED = 300


class Teacher(Protocol):
    """A synthesizer. `name` may be shown to anyone, and `identity` tells it from any other."""

    name: str
    identity: tuple[str, ...]

    def read(self, text: str, path: Path) -> None:
        """Write the speech of a text to `path`, or raise `SonorantError`."""


def _excerpt(said: bytes) -> str:
    """Quote the end of what a teacher said of its failure, with no control codes."""
    words = " ".join(said.decode(errors="replace").split())[-_QUOTED:]
    return f": {''.join(filter(str.isprintable, words))}" if words else ""


class Server:
    """A teacher at a URL. `voice` and `model` are sent as they are."""

    def __init__(self, url: str, voice: str | None, model: str | None) -> None:
        try:
            parts = urllib.parse.urlsplit(url)
            host, _ = parts.hostname, parts.port
        except ValueError as error:
            raise SonorantError(f"the teacher's URL cannot be read: {error}") from None
        if not host or "@" in parts.netloc:
            raise SonorantError(
                f"the teacher's URL needs a host and no password. A key goes in {KEY_VARIABLE}"
            )
        path = (parts.path.rstrip("/") or "/v1").removesuffix(_ROUTE) + _ROUTE
        self._url = parts._replace(path=path).geturl()
        self._order = {"model": model or "tts-1", "voice": voice or "alloy"}
        self._headers = {"Content-Type": "application/json"}
        if key := os.environ.get(KEY_VARIABLE, "").strip():
            if not (key.isascii() and key.isprintable()):
                raise SonorantError(f"{KEY_VARIABLE} must be one line of ASCII")
            self._headers["Authorization"] = f"Bearer {key}"
        named = [f"the {kind} {n}" for kind, n in (("voice", voice), ("model", model)) if n]
        self.name = f"{' of '.join(named) or 'the server'} at {host}"
        # A local server may come back on another port.
        self.identity: tuple[str, ...] = (host, path, *self._order.values())

    def read(self, text: str, path: Path) -> None:
        order = json.dumps({**self._order, "input": text, "response_format": "wav"})
        request = urllib.request.Request(self._url, order.encode())
        for name, value in self._headers.items():
            # A redirect must not carry the key to another host.
            request.add_unredirected_header(name, value)
        try:
            with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
                content = response.read(MOST_BYTES + 1)
                if response.length and len(content) <= MOST_BYTES:
                    raise SonorantError("its answer was cut short")
        except urllib.error.HTTPError as error:
            hint = f". A key goes in {KEY_VARIABLE}" if error.code in (401, 403) else ""
            with error:
                said = _excerpt(error.read(1 << 16))
            raise SonorantError(f"it answered {error.code}{said}{hint}") from None
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise SonorantError(f"it gave no answer: {getattr(error, 'reason', error)}") from None
        path.write_bytes(content)


class Command:
    """A teacher that is a program, run with no shell.

    The text is its standard input, or the argument `{text}`. The audio is its standard output, or
    the file `{output}`.
    """

    def __init__(self, line: str) -> None:
        try:
            # On Windows a backslash is part of a path, and escapes nothing.
            self._words = shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)
        except ValueError as error:
            raise SonorantError(f"the teacher's command cannot be read: {error}") from None
        if not self._words or not shutil.which(self._words[0]):
            program = self._words[0] if self._words else ""
            raise SonorantError(f"the teacher {program!r} is neither a program nor an http URL")
        for word in self._words:
            # Within a longer argument, such as a shell's script, the text could run as code.
            if _TEXT in word and not re.fullmatch(r"(--[\w-]+=)?\{text\}", word):
                raise SonorantError(f"{_TEXT} must be an argument of its own, or follow --NAME=")
        # Other arguments may be secrets, and a whole path names its owner.
        files = [Path(word).name for word in self._words[1:] if os.path.isfile(word)]
        self.name = " with ".join([f"the program {Path(self._words[0]).name}", *files])
        self.identity = tuple(self._words)

    def read(self, text: str, path: Path) -> None:
        # The space keeps a leading dash from being read as an option.
        given = f" {text}" if text.startswith("-") else text
        words = [word.replace(_OUTPUT, str(path)).replace(_TEXT, given) for word in self._words]
        to_file, by_argument = (any(mark in w for w in self._words) for mark in (_OUTPUT, _TEXT))
        try:
            with open(os.devnull if to_file else path, "wb") as output:
                done = subprocess.run(
                    words,
                    input=b"" if by_argument else f"{text}\n".encode(),
                    stdout=output,
                    stderr=subprocess.PIPE,
                    timeout=TIMEOUT_SECONDS,
                )
        except subprocess.TimeoutExpired:
            raise SonorantError(f"it took over {TIMEOUT_SECONDS} s") from None
        except OSError as error:
            raise SonorantError(f"it cannot be run: {error.strerror}") from None
        if done.returncode:
            raise SonorantError(f"it ended with status {done.returncode}{_excerpt(done.stderr)}")
        if not path.is_file() or not path.stat().st_size:
            raise SonorantError(f"it wrote no audio to {_OUTPUT if to_file else 'standard output'}")


def teacher_of(given: str, voice: str | None = None, model: str | None = None) -> Teacher:
    """Make the teacher that a URL or a command line names."""
    if re.match("(?i)https?://", given):
        return Server(given, voice, model)
    if voice or model:
        raise SonorantError("a teacher's voice and model are for a URL. Put them in the command")
    return Command(given)
