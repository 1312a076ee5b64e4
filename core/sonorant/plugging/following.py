"""Asking each component of a voice to follow a change of speaker."""

import contextlib
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from sonorant.base.errors import SonorantError
from sonorant.interfaces import Change, Component, Outline
from sonorant.interfaces.abilities import Fits, Follows, NamesFollowedParts
from sonorant.model.config import SPEAKING, Choice
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import Selected, has_optional_part, parts_read, select
from sonorant.plugging.faults import blaming_plugins

if TYPE_CHECKING:
    from sonorant.interfaces.training_set import TrainingSet


def fit_parts(selected: Selected, model: Model, data: "TrainingSet") -> Mapping[str, Part]:
    """Run a component's `fit`, and return what it gives by name."""
    fitted = selected.cls.fit(selected.options, model, data)
    return fitted if isinstance(fitted, Mapping) else {selected.cls.key(): fitted}


def followed_parts(cls: type[Component]) -> tuple[str, ...]:
    """Name the parts that a component brings up to date for a new speaker."""
    if isinstance(cls, NamesFollowedParts):
        return cls.follows
    return (cls.key(),) if isinstance(cls, Fits | Follows) and not has_optional_part(cls) else ()


def follow(selected: Selected, model: Model, change: Change) -> Mapping[str, Part]:
    """Get a component's parts for a new speaker: from `follow`, or by fitting it to recordings."""
    if isinstance(selected.cls, Follows):
        return selected.cls.follow(selected.options, model, change)
    if isinstance(selected.cls, Fits) and change.data is not None:
        return fit_parts(selected, model, change.data)
    return {}


def followers(outline: Outline) -> list[Selected]:
    """List the components that can follow, of those that speak the voice or own a part of it."""
    choices = {f"{kind}.{choice.name}": choice for kind, choice in outline.config.choices.items()}
    keys = [key.partition(".") for key in {**outline.parts, **choices}]
    found = []
    for kind, dot, name in sorted(keys, key=lambda key: (*SPEAKING, key[0]).index(key[0])):
        if kind in SPEAKING and dot:
            # The part of a plugin that is not installed stays as it is.
            with contextlib.suppress(SonorantError):
                found.append(select(kind, choices.get(f"{kind}.{name}", Choice(name))))
    parts = set(outline.parts)
    return [s for s in found if parts >= {*parts_read(s.cls)} and parts & {*followed_parts(s.cls)}]


def ask_to_follow(model: Model, change: Change, kept: Collection[str]) -> dict[str, Part]:
    """Gather what each follower gives for a change, but for the parts in `kept`.

    They are asked in the order of speaking, and each sees the earlier answers.
    """
    followed: dict[str, Part] = {}
    for selected in followers(Outline.of(model)):
        if wanted := set(followed_parts(selected.cls)) - {*kept, *followed}:
            with blaming_plugins(selected.cls):
                parts = follow(selected, model.with_parts(followed), change)
                followed |= {key: part for key, part in parts.items() if key in wanted}
    return followed


def follow_change(change: Change, parts: Mapping[str, Part]) -> dict[str, Part]:
    """Return `parts`, which replace those of `change.before`, with all that follows from them."""
    return {**parts, **ask_to_follow(change.before.with_parts(parts), change, parts)}
