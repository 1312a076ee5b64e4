"""Announcing the Wyoming port by zeroconf (multicast DNS), so that Home Assistant finds it."""

import contextlib
import ipaddress
import logging
import re
import socket
from collections.abc import Iterator

from sonorant.api import SonorantError, install_advice, prefix_errors

log = logging.getLogger("sonorant")

_SERVICE = "_wyoming._tcp.local."


def _addresses(host: str) -> list[str]:
    """List the addresses at which a server that is bound to `host` can be reached."""
    import ifaddr

    if not (bound := ipaddress.ip_address(host)).is_unspecified:
        return [host]
    # ifaddr gives an IPv6 address as a tuple.
    local = (
        ipaddress.ip_address(entry.ip if isinstance(entry.ip, str) else entry.ip[0])
        for adapter in ifaddr.get_adapters()
        for entry in adapter.ips
    )
    usable = (a for a in local if a.version == bound.version and not a.is_link_local)
    return [str(address) for address in usable if not address.is_loopback]


@contextlib.contextmanager
def announced(host: str, port: int) -> Iterator[None]:
    """Announce the server at the IP address `host`, only on the interfaces that it listens on."""
    try:
        import zeroconf
    except ImportError:
        remedy = install_advice("zeroconf")
        raise SonorantError(f"announcing needs the package zeroconf: {remedy}") from None
    if not (addresses := _addresses(host)):
        raise SonorantError("cannot announce by zeroconf: this computer has no network address")
    # Home Assistant knows a server by this name, so it is the same at every start.
    computer = re.sub("[^a-z0-9]", "-", socket.gethostname().partition(".")[0].lower())[:40]
    name = f"sonorant-{computer}-{port}"
    service = zeroconf.ServiceInfo(
        _SERVICE, f"{name}.{_SERVICE}", port, server=f"{name}.local.", parsed_addresses=addresses
    )
    with contextlib.ExitStack() as stack:
        with prefix_errors("cannot announce by zeroconf"):
            try:
                responder = zeroconf.Zeroconf(interfaces=addresses)
                # Closing withdraws the announcement.
                stack.callback(responder.close)
                responder.register_service(service, allow_name_change=True)
            except (zeroconf.Error, RuntimeError) as error:
                raise SonorantError(str(error) or type(error).__name__) from error
        log.info("announced by zeroconf as %s, at %s", name, ", ".join(addresses))
        yield
