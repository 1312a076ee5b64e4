"""Decides who may use the server: HTTP by a token, and Wyoming, which has none, by address."""

import ipaddress
import os
from collections.abc import Sequence

import attrs

from sonorant.api import SonorantError

TOKEN_VARIABLE = "SONORANT_TOKEN"

Network = ipaddress.IPv4Network | ipaddress.IPv6Network


def _network(text: str) -> Network:
    try:
        return ipaddress.ip_network(text)
    except ValueError:
        wanted = "an IP address or a network, such as 192.168.1.20 or 192.168.1.0/24"
        raise SonorantError(f"--wyoming-allow takes {wanted}, not {text!r}") from None


@attrs.frozen
class Access:
    """The token that HTTP needs, and the networks that may use Wyoming. With none, all may."""

    token: str | None = attrs.field(repr=False)
    networks: tuple[Network, ...]

    @classmethod
    def of(cls, token: str | None, wyoming: bool, allowed: str | Sequence[str]) -> "Access":
        """Check the options, and refuse those that would leave open what they seem to shut."""
        source = "the token" if token is not None else TOKEN_VARIABLE
        token = os.environ.get(TOKEN_VARIABLE) if token is None else token
        networks = tuple(map(_network, [allowed] if isinstance(allowed, str) else allowed))
        if token is not None and not token.strip():
            raise SonorantError(f"{source} is empty, and would guard nothing. Give one, or none")
        if networks and not wyoming:
            raise SonorantError("--wyoming-allow guards the Wyoming port, so give --wyoming too")
        if token and wyoming and not networks:
            raise SonorantError(
                f"{source} cannot guard Wyoming, whose clients send none. Name the computers that "
                "may use it, such as Home Assistant's, with --wyoming-allow ADDRESS"
            )
        return cls(token and token.strip(), networks)

    def admits(self, address: str) -> bool:
        """Tell whether a client at this IP address may use Wyoming."""
        client = ipaddress.ip_address(address)
        return not self.networks or any(client in network for network in self.networks)
