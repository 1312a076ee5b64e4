import contextlib
import select
import socket

import pytest

from serving_support import post, serving, stalled

PING = b'{"type": "ping"}\n'
GET = b"GET /v1/models HTTP/1.1\r\nHost: x\r\n\r\n"
HALF_A_BODY = b"POST /v1/audio/speech HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\n{"

pytestmark = pytest.mark.xdist_group("connections")


@pytest.fixture
def connect():
    """Opens a connection to a port on loopback, and sends its first bytes."""
    with contextlib.ExitStack() as stack:

        def opened(port, data=b""):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=60))
            client.sendall(data)
            return client

        yield opened


def has_ended(client):
    """Reads what has come, without waiting."""
    try:
        while select.select([client], [], [], 0)[0]:
            if not client.recv(1 << 16):
                return True
    except ConnectionError:
        return True
    return False


def test_every_kind_of_stall_meets_a_deadline(connect):
    with serving("slt", "--timeout=0.5") as server:
        quiet = {
            "nothing": connect(server.http),
            "half a header": connect(server.http, GET[:20]),
            "half a body": connect(server.http, HALF_A_BODY),
            "idle keep-alive": connect(server.http, GET),
            "half a second request": connect(server.http, GET + GET[:20]),
            "no event": connect(server.wyoming),
            "half an event": connect(server.wyoming, PING[:5]),
            "half a second event": connect(server.wyoming, PING + PING[:5]),
        }
        trickling = {
            "a header that trickles": connect(server.http, GET[:-2] + b"X: "),
            "a second header that trickles": connect(server.http, GET + GET[:-2] + b"X: "),
            "a body that trickles": connect(server.http, HALF_A_BODY),
            "an event that trickles": connect(server.wyoming, b'{"type": "'),
        }
        still_open = quiet | trickling
        for _ in range(600):
            still_open = {name: c for name, c in still_open.items() if not has_ended(c)}
            if not still_open:
                break
            for name in still_open.keys() & trickling.keys():
                with contextlib.suppress(ConnectionError):
                    trickling[name].send(b"a")
            select.select([], [], [], 0.05)
        assert list(still_open) == []


@pytest.fixture(scope="module")
def small():
    """A server with room for 256 connections, whose deadlines never come."""
    with serving("slt", "--max-requests=3", "--timeout=600", "--max-characters=100000") as server:
        yield server


@pytest.mark.parametrize(
    ("port", "data"),
    [
        ("http", b""),
        ("http", GET[:20]),
        ("http", HALF_A_BODY),
        ("http", GET),
        ("wyoming", b""),
        ("wyoming", PING),
    ],
    ids=["nothing", "half a header", "half a body", "keep-alive", "no event", "one event"],
)
def test_a_flood_of_idle_connections_locks_nobody_out(small, connect, port, data):
    for _ in range(400):
        connect(getattr(small, port), data)
    # Its answer or its end shows that the server has taken in the flood.
    with contextlib.suppress(ConnectionError):
        connect(getattr(small, port), PING if port == "wyoming" else GET).recv(1)
    assert post(small, {"input": "Hello."})[0] == 200
    assert b"pong" in connect(small.wyoming, PING).recv(100)


def test_a_flood_spares_the_clients_that_are_being_served(small, connect):
    resting = connect(small.wyoming, PING)
    answers = resting.makefile("rb")
    assert b"pong" in answers.readline()
    with stalled(small) as listener:
        flood = [connect(small.http) for _ in range(400)]
        assert flood[50].recv(1) == b""
        # More than the buffers hold, so it was made after the flood.
        assert len(listener.makefile("rb").read(3 << 20)) == 3 << 20
    resting.sendall(PING)
    assert b"pong" in answers.readline()
