"""Lets a server stop the work that it does for a client, and hear of that client's warnings."""

import contextvars
import warnings
from typing import Protocol

from sonorant.base.errors import SonorantWarning


class Supervisor(Protocol):
    """Watches over the work of one request."""

    def checkpoint(self, seconds: float) -> None:
        """Wait, or raise, before `seconds` of speech are made in one piece."""

    def report(self, message: str) -> None:
        """Pass on a warning that holds none of the text to speak."""


SUPERVISOR = contextvars.ContextVar[Supervisor | None]("supervisor", default=None)
"""The supervisor of the work in this context, if any."""


def checkpoint(seconds: float = 0.0) -> None:
    """Raise if the work is no longer wanted. Call it often in a long loop: it costs almost nothing.

    `seconds` is the length of the speech that is about to be made in one piece.
    """
    if supervisor := SUPERVISOR.get():
        supervisor.checkpoint(seconds)


def report(message: str) -> None:
    """Give a warning to the supervisor, or else as a `SonorantWarning`."""
    if supervisor := SUPERVISOR.get():
        supervisor.report(message)
    else:
        warnings.warn(message, SonorantWarning, stacklevel=2)
