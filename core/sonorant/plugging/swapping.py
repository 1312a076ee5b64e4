"""Refusing a setting that would do nothing, and a component that would use a stale part."""

from sonorant.base.errors import SonorantError
from sonorant.base.options import describe_options
from sonorant.interfaces import Outline
from sonorant.interfaces.abilities import ChecksOptions
from sonorant.model.config import Choice, Config
from sonorant.model.model import Model
from sonorant.plugging.assembly import (
    Selected,
    check_fit,
    misfit_error,
    parts_read,
    select,
    select_speaking,
)
from sonorant.plugging.faults import blaming_plugins


def check_options(
    selected: Selected,
    outline: Outline,
    earlier: Choice | None = None,
    trains: bool = True,
    adapts: bool = False,
) -> None:
    """Refuse each option that is set and would not be read.

    One counts as set if it differs from that of the `earlier` choice, or else from its default.
    """
    cls = selected.cls
    same = earlier and earlier.name.lower() == cls.name.lower()
    before = select(cls.kind, earlier).options if earlier and same else cls.Options()
    unused: dict[str, str] = {}
    if isinstance(selected.cls, ChecksOptions):
        with blaming_plugins(cls):
            unused |= selected.cls.unused_options(selected.options, outline)
    if not trains:
        options = (option for option in describe_options(cls.Options) if option["training"])
        names = (option["name"] for option in options if not (adapts and option["adapting"]))
        unused |= dict.fromkeys(names, "it is read only when a voice is trained")
    for name, reason in unused.items():
        if getattr(selected.options, name) != getattr(before, name):
            raise SonorantError(
                f"option {name} of {cls.kind} {cls.name} would have no effect: {reason}"
            )


def check_settings(old: Config, new: Config) -> None:
    """Refuse a change to the keys that only `train` reads."""
    for key in ("states", "also"):
        if getattr(old.settings, key) != getattr(new.settings, key):
            raise SonorantError(f"`{key}` would have no effect: it is read only by `train`")


def _fault(selected: Selected, model: Model) -> str | None:
    """Say why a component that has all its parts should not speak this voice, or return None."""
    if not model.parts.keys() >= set(parts_read(selected.cls)):
        return None
    try:
        check_fit(selected, model)
        selected.check_chain(Outline.of(model))
    except SonorantError as error:
        return str(error)
    return None


def check_swap(old: Model, new: Model) -> None:
    """Refuse new settings for a finished voice if they would do nothing, or speak wrongly.

    A fault that the voice was stored with is let through, so that it still speaks.
    """
    if new.config == old.config:
        return
    if new.config.trainers != old.config.trainers:
        raise SonorantError(
            "the trainers and their options would have no effect on a finished voice: "
            "give them to `train` or `adapt`"
        )
    check_settings(old.config, new.config)
    for kind, selected in select_speaking(new.config, new.packages).items():
        earlier = old.config.choices[kind]
        if new.config.choices[kind] != earlier:
            check_options(selected, Outline.of(new), earlier, trains=False)
        fault = _fault(selected, new)
        kept = earlier.name == new.config.choices[kind].name
        if fault and not (kept and fault == _fault(select(kind, earlier, old.packages), old)):
            raise misfit_error(fault, kind, new)
