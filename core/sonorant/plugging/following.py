"""Asking each component of a voice to follow a change of speaker."""

import contextlib
from collections.abc import Collection, Mapping

from sonorant.base.errors import SonorantError
from sonorant.interfaces import Change, Component, Outline
from sonorant.model.config import SPEAKING, Choice
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import Selected, parts_read, select
from sonorant.plugging.faults import blaming_plugins


def followed_parts(cls: type[Component]) -> tuple[str, ...]:
    """The parts that a component brings up to date for a new speaker."""
    if cls.follows is not None:
        return cls.follows
    if cls.optional_part:
        return ()
    defined = any("follow" in vars(base) for base in cls.__mro__ if base is not Component)
    return (cls.key(),) if defined or cls.fits_itself() else ()


def followers(outline: Outline) -> list[Selected]:
    """Of the components that speak the voice or own a part of it, those that can follow."""
    choices = {f"{kind}.{choice.name}": choice for kind, choice in outline.config.choices.items()}
    keys = [key.partition(".") for key in {**outline.parts, **choices}]
    found = []
    for kind, dot, name in sorted(keys, key=lambda key: (*SPEAKING, key[0]).index(key[0])):
        if kind in SPEAKING and dot:
            # The part of a plugin that is not installed stays as it is.
            with contextlib.suppress(SonorantError):
                found.append(select(kind, choices.get(f"{kind}.{name}", Choice(name))))
    held = set(outline.parts)
    return [s for s in found if held >= {*parts_read(s.cls)} and held & {*followed_parts(s.cls)}]


def ask_to_follow(model: Model, change: Change, kept: Collection[str]) -> dict[str, Part]:
    """What each follower gives for a change, but for the parts in `kept`.

    They are asked in the order of speaking, and each sees the earlier answers.
    """
    followed: dict[str, Part] = {}
    for selected in followers(Outline.of(model)):
        if wanted := set(followed_parts(selected.cls)) - {*kept, *followed}:
            with blaming_plugins(selected.cls):
                parts = selected.cls.follow(selected.options, model.with_parts(followed), change)
                followed |= {key: part for key, part in parts.items() if key in wanted}
    return followed


def follow_change(change: Change, parts: Mapping[str, Part]) -> dict[str, Part]:
    """`parts`, which replace those of `change.before`, and all that the other components give."""
    return {**parts, **ask_to_follow(change.before.with_parts(parts), change, parts)}
