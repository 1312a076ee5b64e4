"""Lists what a server can offer with a voice: other components, and files to perform."""

import pkgutil
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sonorant.model.config import Choice
from sonorant.plugging.assembly import choices_that_fit, select
from sonorant.plugging.faults import blaming
from sonorant.plugging.registry import installed
from sonorant.speaking.speech import Speech
from sonorant.speaking.voice import Voice


def alternatives(voice: Voice, kind: str) -> dict[str, Mapping[str, Any]]:
    """Return the options of each component of a kind that the voice can use, by name.

    They are the defaults, but for the component that it uses now.
    """
    choices = {name: Choice(name) for name in choices_that_fit(kind, voice.model)}
    current = voice.model.config.choices[kind]
    choices[current.name] = current
    return {name: select(kind, choices[name]).choice.options for name in sorted(choices)}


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
