"""A real `sonorant serve` on loopback, in a process of its own."""

import contextlib
import json
import re
import signal
import socket
import subprocess
import sys
import time
import types
import urllib.error
import urllib.request

from support import SONORANT

LONG = "See the moon rise over the sea. " * 3000


@contextlib.contextmanager
def serving(*arguments, program=SONORANT):
    """It fails if the server prints more than its addresses, and that it cut an answer off."""
    command = [*program, "serve", *map(str, arguments), "--port=0", "--wyoming=0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            lines = process.stderr.readline() + process.stderr.readline()
            ports = dict(re.findall(r"(\w+)://127\.0\.0\.1:(\d+)", lines))
            assert len(ports) == 2, lines
            yield types.SimpleNamespace(
                url=f"http://127.0.0.1:{ports['http']}",
                http=int(ports["http"]),
                wyoming=int(ports["tcp"]),
            )
        finally:
            process.send_signal(signal.SIGTERM)
        printed = process.communicate(timeout=30)[1].splitlines()
        assert [line for line in printed if "without completing response" not in line] == []


@contextlib.contextmanager
def counting_server(folder, *arguments):
    """It takes long texts, and `spoken()` waits until it rests, and gives its sentences so far."""
    (tally := folder / "tally").touch()
    code = (
        "from sonorant import Voice, cli; generate = Voice.generate\n"
        f"tally = open({str(tally)!r}, 'wb', 0)\n"
        "Voice.generate = lambda *given: tally.write(b'.') and generate(*given); cli.main()"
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
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False
