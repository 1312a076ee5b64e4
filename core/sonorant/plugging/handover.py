"""Giving a voice to another front end than the one that it was trained with."""

import attrs

from sonorant.interfaces.abilities import TakesOver
from sonorant.model.config import Choice, Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.plugging.assembly import select
from sonorant.plugging.faults import blaming_plugins


def handed_to(model: Model, name: str) -> Model | None:
    """Have the named front end write the voice's labels. Return None if it cannot."""
    selected, old = select("frontend", Choice(name)), model.config.key("frontend")
    with blaming_plugins(selected.cls):
        options = selected.cls.taking_over(model) if isinstance(selected.cls, TakesOver) else None
    if options is None or old not in model.parts:
        return None
    new, choice = f"frontend.{name}", select("frontend", Choice(name, options)).choice
    return attrs.evolve(
        model,
        config=attrs.evolve(model.config, choices={**model.config.choices, "frontend": choice}),
        parts={new if key == old else key: part for key, part in model.parts.items()},
        packages={**model.packages, new: selected.package},
    )


def ready_for(model: Model, overrides: Overrides) -> Model:
    """Hand the voice to the front end that the overrides name, if that is another and takes it."""
    own = [p for p in override_pairs(overrides) if p[0].partition(".")[0].lower() == "frontend"]
    name = model.config.overridden(own).choices["frontend"].name
    return (name != model.config.choices["frontend"].name and handed_to(model, name)) or model
