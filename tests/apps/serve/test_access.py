import pytest

import sonorant
from sonorant import SonorantError
from sonorant_serve import server
from sonorant_serve.access import Access


@pytest.fixture(autouse=True)
def never_listens(monkeypatch):
    monkeypatch.delenv("SONORANT_TOKEN", raising=False)
    monkeypatch.setattr(server, "listen", lambda *_: pytest.fail("a port was opened"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--token=sesame", "--wyoming=0"], "--wyoming-allow ADDRESS"),
        (["--token=sesame", "--wyoming=0", "--zeroconf"], "--wyoming-allow ADDRESS"),
        (["--token="], "is empty"),
        (["--wyoming-allow=127.0.0.1"], "give --wyoming too"),
        (["--wyoming=0", "--wyoming-allow=kitchen"], "an IP address or a network"),
        (["--wyoming=0", "--wyoming-allow=127.0.0.1/8"], "an IP address or a network"),
    ],
)
def test_flags_that_would_leave_a_port_open_are_refused(cli, flags, cause):
    status, _, errors = cli("serve", "slt", "--port=0", *flags)
    assert (status, cause in errors) == (1, True)


@pytest.mark.parametrize(("value", "cause"), [("sesame", "cannot guard Wyoming"), ("", "is empty")])
def test_the_variable_counts_for_the_command_and_the_call(cli, monkeypatch, value, cause):
    monkeypatch.setenv("SONORANT_TOKEN", value)
    assert f"SONORANT_TOKEN {cause}" in cli("serve", "slt", "--port=0", "--wyoming=0")[2]
    with pytest.raises(SonorantError, match=cause):
        sonorant.serve(["slt"], port=0, wyoming=0)


def test_only_the_named_networks_are_admitted():
    access = Access.of("sesame", True, ["127.0.1.0/24", "::1"])
    clients = "127.0.1.9", "::1", "127.0.0.1", "::2"
    assert list(map(access.admits, clients)) == [True, True, False, False]
    assert Access.of(None, True, ()).admits("127.0.0.1")
