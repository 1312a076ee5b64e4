"""Words the refusal of a request, for the client and for the log."""

import logging
from typing import Any

from sonorant.api import PluginError, SonorantError

log = logging.getLogger("sonorant")

_ERROR_TYPES = {401: "authentication_error", 429: "rate_limit_error", 500: "server_error"}


class Refused(SonorantError):
    """A request that is past a limit. `status` is HTTP's."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def log_refusal(protocol: str, error: SonorantError) -> None:
    """Log the cause on one short line, with any control codes of a client's escaped."""
    cause = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(error)[:200])
    log.warning("refused a request over %s: %s", protocol, cause)


def log_stall(protocol: str, seconds: float) -> None:
    """Log that a client which stopped reading was dropped."""
    log.warning("dropped a client over %s: it read nothing for %g s", protocol, seconds)


def status_of(error: Exception) -> int:
    """Return the HTTP status for one of our errors, or one of Starlette's."""
    if isinstance(error, PluginError):
        return 500
    return getattr(error, "status", getattr(error, "status_code", 400))


def error_body(error: Exception) -> dict[str, Any]:
    """Put an error in the shape that OpenAI's clients read."""
    kind = _ERROR_TYPES.get(status_of(error), "invalid_request_error")
    # What the client sent is quoted, and may be half of a surrogate pair.
    message = str(error).encode(errors="replace").decode()
    return {"error": {"message": message, "type": kind, "param": None, "code": None}}
