"""Tells whether a voice's front end can read on this computer."""

import warnings

from sonorant.plugging.faults import blaming_plugins
from sonorant.speaking.take import Components


def check_reads_text(voice: Components) -> None:
    """Raise if the front end cannot read text here, as when its library is not installed."""
    with warnings.catch_warnings(action="ignore"), blaming_plugins(type(voice.frontend)):
        list(voice.frontend.utterances("a"))
