"""Performs a file, such as a score, through the plugin that reads its kind."""

import pkgutil
from collections.abc import Callable, Iterator, Mapping

from sonorant.plugging.faults import blaming
from sonorant.plugging.registry import installed
from sonorant.speaking.speech import Speech
from sonorant.speaking.voice import Voice


def performers() -> dict[str, tuple[str, ...]]:
    """Return the suffixes of each kind of file that can be performed."""
    names = installed().names("performer")
    return {name: installed().find("performer", name).value.suffixes for name in names}


def perform(
    kind: str, voice: Voice, data: bytes, options: Mapping[str, str], warn: Callable[[str], None]
) -> Iterator[Speech]:
    """Perform a file's bytes, a chunk at a time. `Performer` describes the arguments."""
    supplied = installed().find("performer", kind)
    target = supplied.value.target
    with blaming(f"the performer {kind!r} of the package {supplied.package}", target):
        yield from pkgutil.resolve_name(target)(voice, data, options, warn)
