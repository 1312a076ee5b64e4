"""A real `sonorant record` on loopback, and takes to give it."""

import contextlib
import http.client
import json
import re
import signal
import subprocess
import tempfile
import types
from pathlib import Path

import numpy as np

from serving_support import eventually
from sonorant_studio.folder import Folder
from sonorant_studio.material import Material
from sonorant_studio.studio import Studio
from support import SONORANT


def in_a_room(samples, rate, seconds=0.4):
    """Speech at half of full scale, with faint noise that runs on at both ends."""
    padded = np.pad(samples / np.abs(samples).max() / 2, round(seconds * rate))
    return padded + np.random.default_rng(0).normal(0, 1e-4, len(padded))


def take_of(voice, text):
    """Slower and lower than the voice usually speaks."""
    return in_a_room(voice.say(text, speed=0.9, pitch=-3).samples, voice.rate)


@contextlib.contextmanager
def sitting(corpus, prompts=None, language=None, overrides=(), encoding=None):
    """A studio as `record` opens it, with consent given."""
    (folder := Folder(corpus)).check_layout()
    material = Material.of(folder.note("prompts"), prompts, language, None, overrides, encoding)
    with folder.opened():
        folder.write_note("prompts", material.note())
        (studio := Studio(folder, material, folder.recordings(), 15)).consent("A speaker", True)
        yield studio


@contextlib.contextmanager
def recording_server(*arguments, port=0):
    """It is stopped with Ctrl+C, and must then end well. `log()` gives what it has printed."""
    command = [*SONORANT, "record", *map(str, arguments), f"--port={port}"]

    def allow_interrupts():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with (
        tempfile.NamedTemporaryFile() as file,
        subprocess.Popen(command, stderr=file, preexec_fn=allow_interrupts) as process,
    ):
        log = Path(file.name).read_text
        try:
            eventually(lambda: "Ctrl+C" in log() or process.poll() is not None)
            found = re.search(r"http://127\.0\.0\.1:(\d+)", log())
            assert found, log()
            server = types.SimpleNamespace(url=found[0], port=int(found[1]), log=log, corpus="")
            yield server
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == 0 and "Traceback" not in log(), log()
        server.last_words = log()


def call(server, path, body=None, **headers):
    """The status, and the answer's JSON or bytes. A body of samples goes as 32-bit floats."""
    if isinstance(body, np.ndarray):
        body = body.astype("<f4").tobytes()
    elif isinstance(body, dict):
        body = json.dumps(body).encode()
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    named.setdefault("Sonorant-Corpus", server.corpus)
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port)) as client:
        client.request("GET" if body is None else "POST", path, body, named)
        answer = client.getresponse()
        is_json = answer.getheader("content-type") == "application/json"
        content = json.load(answer) if is_json else answer.read()
    # As the page does.
    server.corpus = content.get("corpus", server.corpus) if is_json else server.corpus
    return answer.status, content


def agree(page):
    """Give consent, by keyboard."""
    page.locator("#name:focus").wait_for()
    assert page.locator("#record").is_hidden()
    page.keyboard.type("<i>A speaker")
    for key in ("Tab", "Space", "Tab", "Enter"):
        page.keyboard.press(key)
    page.locator("#record:focus").wait_for()
