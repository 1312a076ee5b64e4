"""What the apps' pages and servers share. `sonorant_pages.web` has what needs the extra `serve`."""

from pathlib import Path

from sonorant_pages.connections import Connections
from sonorant_pages.listening import listen, missing_extra
from sonorant_pages.refusals import Refused, error_body, log_refusal, log_stall, status_of

__all__ = [
    "STYLE_SHEET",
    "Connections",
    "Refused",
    "error_body",
    "listen",
    "log_refusal",
    "log_stall",
    "missing_extra",
    "status_of",
]

STYLE_SHEET = Path(__file__).with_name("page.css")
