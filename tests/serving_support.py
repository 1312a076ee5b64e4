"""A real `sonorant serve` on loopback, in a process of its own."""

import contextlib
import json
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import types
import urllib.error
import urllib.request
from pathlib import Path

from support import SONORANT

LONG = "See the moon rise over the sea. " * 3000
NOTHING_TO_SAY = ("---", "...", "你好。", "", " ")
FAILING_LATE = [
    sys.executable,
    "-c",
    "from sonorant import SonorantError, Voice, cli; from sonorant_serve import orders\n"
    "def failing(stream):\n"
    "    def late(*given, **controls):\n"
    "        yield next(stream(*given, **controls))\n"
    "        raise SonorantError('a late fault')\n"
    "    return late\n"
    "Voice.stream, orders.with_cepstra = map(failing, (Voice.stream, orders.with_cepstra))\n"
    "cli.main()",
]
"""A program whose voices fail after one sentence."""

_USUAL = re.compile(
    "^listening on|^refused a request|^dropped a client|^stopping, with|SSML's language"
)


@contextlib.contextmanager
def serving(*arguments, program=SONORANT, allow="127.0.0.1"):
    """`log()` gives the lines that the server has printed. It fails if any is a surprise."""
    command = [*program, "serve", *map(str, arguments), "--port=0", "--wyoming=0"]
    command += [f"--wyoming-allow={allow}"]
    with tempfile.NamedTemporaryFile() as file, subprocess.Popen(command, stderr=file) as process:
        printed = Path(file.name).read_text
        try:
            eventually(lambda: re.search("http://.*\n", printed()) or process.poll() is not None)
            ports = dict(re.findall(r"(\w+)://127\.0\.0\.1:(\d+)", printed()))
            assert len(ports) == 2, printed()
            yield types.SimpleNamespace(
                url=f"http://127.0.0.1:{ports['http']}",
                http=int(ports["http"]),
                wyoming=int(ports["tcp"]),
                process=process,
                log=lambda: printed().splitlines(),
            )
        finally:
            process.send_signal(signal.SIGTERM)
        process.wait(timeout=30)
        assert all(map(_USUAL.search, printed().splitlines())), printed()


@contextlib.contextmanager
def counting_server(folder, *arguments):
    """It takes long texts, and `spoken()` waits until it rests, and gives its sentences so far."""
    (tally := folder / "tally").touch()
    code = (
        "from sonorant import cli; from sonorant.speaking import steps\n"
        "timed = steps.timed\n"
        f"tally = open({str(tally)!r}, 'wb', 0)\n"
        "steps.timed = lambda *given: tally.write(b'.') and timed(*given); cli.main()"
    )

    def spoken():
        before = -1
        while before != (before := tally.stat().st_size):
            time.sleep(0.5)
        return before

    flags = "slt", "--max-characters=100000", *arguments
    with serving(*flags, program=[sys.executable, "-c", code]) as server:
        server.spoken = spoken
        yield server


def post(server, body, token=None):
    """The status, and the answer's bytes or else its message."""
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    request = urllib.request.Request(f"{server.url}/v1/audio/speech", data, headers)
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return answer.status, answer.read()
    except urllib.error.HTTPError as error:
        return error.code, json.load(error)["error"]["message"]


def stalled(server):
    """A client that asks for hours of speech, and reads only the start."""
    body = json.dumps({"input": LONG, "response_format": "wav"})
    client = socket.create_connection(("127.0.0.1", server.http), timeout=30)
    head = f"POST /v1/audio/speech HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n\r\n"
    client.sendall((head + body).encode())
    assert client.recv(12) == b"HTTP/1.1 200"
    return client


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False
