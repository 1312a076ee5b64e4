"""Opens a server's socket, and says what to install if it cannot start."""

import logging
import socket

from sonorant.api import SonorantError, install_advice, prefix_errors

log = logging.getLogger("sonorant")

_SEND_BUFFER = 1 << 17


def listen(host: str, port: int, scheme: str, timeout: float) -> socket.socket:
    """Open a listening socket, and log its address."""
    if not 0 <= port < 1 << 16:
        raise SonorantError(f"a port is from 0 to 65535, not {port}")
    with prefix_errors(f"cannot listen on {host}, port {port}"):
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=512)
    # With megabytes of buffer, minutes of speech would be made for a client that reads none.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        # Closing waits for unsent bytes, so a client that reads nothing would keep its connection.
        milliseconds = round(min(2000 * timeout, 2**31 - 1))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, milliseconds)
    shown = f"[{host}]" if ":" in host else host
    log.info("listening on %s://%s:%d", scheme, shown, listener.getsockname()[1])
    return listener


def missing_extra(error: ImportError) -> SonorantError:
    """Make the error for a package of the extra `serve` that is not installed."""
    remedy = install_advice("serve")
    return SonorantError(f"the server needs the package {error.name}: {remedy}")
