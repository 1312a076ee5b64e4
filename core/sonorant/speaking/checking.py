"""Finds the faults of an SSML text without speaking it."""

from collections.abc import Iterator

from sonorant.speaking import steps
from sonorant.speaking.ssml.parser import parse
from sonorant.speaking.voice import Voice


def check_markup(voice: Voice, text: str) -> None:
    """Raise if the tags or their attributes are wrong. No front end reads the words."""
    for _ in parse([text], voice):
        pass


def rehearse_ssml(voice: Voice, text: str) -> Iterator[None]:
    """Read the text as speaking would, an utterance at each step, and raise at its first fault."""
    return (None for _ in steps.read(voice, [text], ssml=True))
