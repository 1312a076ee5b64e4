"""Lists what a server can offer with a voice: other components, and files to perform."""

import contextlib
import inspect
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sonorant.base.errors import SonorantError
from sonorant.interfaces import Component
from sonorant.model.config import Choice
from sonorant.plugging.assembly import choices_that_fit, select
from sonorant.plugging.faults import blaming
from sonorant.plugging.registry import installed
from sonorant.speaking.speech import Speech
from sonorant.speaking.voice import Voice

_TRIAL = "1, 2, 30."


def alternatives(voice: Voice, kind: str) -> dict[str, Mapping[str, Any]]:
    """Return the options of each component of a kind that the voice can use, by name.

    They are the defaults, but for the component that it uses now.
    """
    choices = {name: Choice(name) for name in choices_that_fit(kind, voice.model)}
    current = voice.model.config.choices[kind]
    choices[current.name] = current
    return {name: select(kind, choices[name]).choice.options for name in sorted(choices)}


def distinct_choices(voice: Voice, kind: str) -> dict[str, str]:
    """Return the summary of each of the `alternatives`, less those that speak as another does.

    Of two that say a few numbers alike, the voice's own is kept, or else the plainer.
    """
    own = voice.model.config.choices[kind].name
    classes = [select(kind, Choice(name)).cls for name in alternatives(voice, kind)]
    kept: dict[object, type[Component]] = {}
    for cls in sorted(classes, key=lambda cls: (cls.name != own, len(cls.capabilities))):
        # One that cannot be tried, as with a voice that reads no text, is kept.
        sound: object = cls.name
        with contextlib.suppress(SonorantError):
            sound = voice.configured({kind: cls.name}).say(_TRIAL).pcm() or sound
        kept.setdefault(sound, cls)
    summaries = {
        c.name: inspect.cleandoc(c.__doc__ or "").partition("\n")[0] for c in kept.values()
    }
    return dict(sorted(summaries.items()))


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


def file_choices(kind: str, data: bytes, options: Mapping[str, str]) -> dict[str, list[str]]:
    """Return the values that a file offers for each of its performer's options."""
    supplied = installed().find("performer", kind)
    if not (target := supplied.value.choices):
        return {}
    with blaming(f"the performer {kind!r} of the package {supplied.package}", target):
        return dict(pkgutil.resolve_name(target)(data, options))
