"""The responder is a mock, so that nothing is sent to any network."""

import sys
import types
from unittest import mock

import ifaddr
import pytest
import zeroconf

from sonorant import SonorantError
from sonorant_serve import server
from sonorant_serve.discovery import announced

SERVE = "serve", "slt", "--port=0"


@pytest.fixture(autouse=True)
def responder(monkeypatch):
    monkeypatch.setattr(zeroconf, "Zeroconf", fake := mock.create_autospec(zeroconf.Zeroconf))
    return fake


@pytest.fixture
def ports(monkeypatch):
    """The server stops at once, and leaves its Wyoming port here."""
    found = []

    async def run(*given):
        found.append(given[-1].getsockname()[1])

    monkeypatch.setattr(server, "_run", run)
    return found


def test_it_is_announced_only_on_request(cli, responder, ports):
    assert cli(*SERVE, "--wyoming=0")[0] == 0
    responder.assert_not_called()
    status, _, errors = cli(*SERVE, "--wyoming=0", "--zeroconf")
    assert (status, "only this computer" in errors) == (0, True)
    responder.assert_called_once_with(interfaces=["127.0.0.1"])
    (service,) = responder.return_value.register_service.call_args.args
    assert service.type == "_wyoming._tcp.local."
    assert (service.parsed_addresses(), service.port) == (["127.0.0.1"], ports[-1])
    responder.return_value.close.assert_called_once()


def test_a_server_on_every_interface_gives_the_addresses_that_others_reach(monkeypatch, responder):
    ips = [types.SimpleNamespace(ip=ip) for ip in ("127.0.0.1", "192.0.2.7", ("fe80::1", 0, 2))]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: [types.SimpleNamespace(ips=ips)])
    with announced("0.0.0.0", 10200):
        (service,) = responder.return_value.register_service.call_args.args
    assert service.parsed_addresses() == ["192.0.2.7"]


def test_it_needs_wyoming(cli):
    status, _, errors = cli(*SERVE, "--zeroconf")
    assert (status, "--wyoming" in errors) == (1, True)


def test_a_missing_extra_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "zeroconf", None)
    remedy = r"pip install '\.\[zeroconf\]'"
    with pytest.raises(SonorantError, match=remedy), announced("127.0.0.1", 10200):
        pass
