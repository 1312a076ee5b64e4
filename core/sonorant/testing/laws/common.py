"""The laws of every component."""

import atexit
import contextlib
import functools
import json
import warnings
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from sonorant.base.errors import SonorantError, SonorantWarning
from sonorant.base.options import describe_options, parse_options
from sonorant.interfaces import Change, Component, Trained
from sonorant.interfaces.abilities import Fits
from sonorant.model import voicefile
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import has_optional_part
from sonorant.plugging.following import follow, followed_parts
from sonorant.running.workers import Workers, local_workers
from sonorant.testing.corpora import OTHER, raised, with_tracks
from sonorant.testing.journey import trains_saves_and_speaks
from sonorant.testing.law import (
    FIRST_SETTING,
    Broken,
    Inputs,
    Law,
    Listed,
    differ,
    expect,
    expect_same,
    leaves,
)
from sonorant.testing.subject import Setting, Subject
from sonorant.testing.tiny import needs_of, supplied


@functools.cache
def two_workers() -> Workers:
    """Start two workers, once, since that takes longer than most laws."""
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(local_workers(2))


def options_validate(subject: Subject) -> None:
    """Options are a frozen attrs class with valid defaults, which refuses what is not valid."""
    cls = subject.cls.Options
    expect(attrs.has(cls), "an attrs class", cls)
    defaults = cls()
    for option in describe_options(cls):
        name = option["name"]
        expect(option["help"], f"help for {name}, given through `option`", "none")
        with contextlib.suppress(attrs.exceptions.FrozenError):
            setattr(defaults, name, option["default"])
            raise Broken("a frozen class", f"{name} can be set")
        with contextlib.suppress(SonorantError):
            raise Broken(f"an error for {name} = None", parse_options(cls, {name: None}, "it"))
    stored = json.loads(json.dumps(attrs.asdict(defaults)))
    expect(parse_options(cls, stored, subject.cls.key()) == defaults, defaults, stored)


def _as_given(setting: Setting, inputs: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
    return setting.model, inputs


def _stored(model: Model) -> Model:
    loaded = voicefile.decode(voicefile.encode(model))
    expect_same(leaves(model.parts), leaves(loaded.parts))
    return loaded


def _is_finite(value: Any) -> bool:
    return not isinstance(value, np.ndarray) or bool(np.isfinite(value).all())


def _changes(setting: Setting, model: Model) -> list[Change]:
    """Return a change with recordings, as in `adapt`, and one with none, as in a mix."""
    data = setting.as_analysed(supplied((), setting.layout, OTHER)[1])
    variances = {stream.name: np.full(stream.dims, 0.05) for stream in setting.layout.streams}
    pace = np.linspace(0.8, 1.3, setting.layout.states)
    return [Change(model, data=data), Change(model, variances=variances, pace=pace)]


def _followed(setting: Setting) -> list[Model]:
    """Return the model after each kind of change that the component follows."""
    cls, models = setting.selected.cls, []
    if not followed_parts(cls) or not (setting.learns or setting.model.parts):
        return []
    model = setting.start[0].with_parts(setting.model.parts) if setting.learns else setting.model
    # A subclass with a name of its own may still keep its base's part up to date.
    named = (base for base in cls.__mro__ if issubclass(base, Component) and hasattr(base, "name"))
    declared = {part for base in named for part in followed_parts(base)}
    for change in _changes(setting, model):
        before = leaves(model.parts)
        parts = follow(setting.selected, model, change)
        expect_same(before, leaves(model.parts))
        expect(parts.keys() <= declared, f"only parts in `follows`: {sorted(declared)}", [*parts])
        expect(all(isinstance(part, Part) for part in parts.values()), "a `Part` for each", parts)
        if parts:
            models.append(_stored(model.with_parts(parts)))
    return models


def what_it_fits_depends_on_the_corpus(setting: Setting) -> None:
    """`fit` gives another part for other sentences, spoken more slowly and in another voice."""
    cls = setting.selected.cls
    unfitted = has_optional_part(cls) and cls.key() not in setting.model.parts
    if unfitted or not isinstance(cls, Fits):
        return
    corpus = attrs.evolve(OTHER, seed=101, slower=3, speakers=3)
    model, data = setting.supplied(needs_of(setting.selected.cls), corpus)
    if setting.selected.cls.kind != "vocoder":
        data = with_tracks(data, raised)
    key = setting.selected.cls.key()
    first, second = setting.model.parts[key], setting.fitted(model, data).parts[key]
    expect(differ(first, second), "two different parts", "the same part from both corpora")


def _invoke(component: Any, call: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    with warnings.catch_warnings(action="ignore", category=SonorantWarning):
        return call(component, **arguments)


def common_laws(
    kind: str,
    inputs: Inputs | Listed,
    call: Callable[..., Any],
    examples: int = 25,
    prepare: Callable[[Setting, dict[str, Any]], tuple[Model, dict[str, Any]]] = _as_given,
    known: Callable[..., Any] | None = None,
) -> list[Law]:
    """Make the laws of every component. `call(component, **arguments)` uses the interface.

    `prepare` turns drawn inputs into the model and those arguments. `known(setting, **inputs)`
    gives the result of that call, where other laws have made it already.
    """

    def usual(setting: Setting, drawn: dict[str, Any]) -> Any:
        if known:
            return known(setting, **drawn)
        return call(setting.component, **prepare(setting, drawn)[1])

    def same_input_same_output(setting: Setting, **drawn: Any) -> None:
        """The same input and seed give the same output, in a second call and a second instance."""
        model, arguments = prepare(setting, drawn)
        first, component = leaves(usual(setting, drawn)), setting.selected.build(model)
        for _ in range(2):
            expect_same(first, leaves(call(component, **arguments)))

    def inputs_are_not_changed(setting: Setting, **drawn: Any) -> None:
        """Neither the arguments nor the voice's parts are written to."""
        model, arguments = prepare(setting, drawn)
        watched = {"arguments": arguments, "parts": model.parts}
        before = leaves(watched)
        call(setting.selected.build(model), **arguments)
        expect_same(before, leaves(watched))

    def stored_parts_load_back_equal(setting: Setting, **drawn: Any) -> None:
        """A voice file holds its parts exactly, and it works the same once they are loaded."""
        model, arguments = prepare(setting, drawn)
        loaded = setting.once(("stored", id(model)), lambda: _stored(model))
        result = usual(setting, drawn)
        expect_same(leaves(result), leaves(call(setting.selected.build(loaded), **arguments)))
        if isinstance(result, Trained):
            _stored(model.with_parts(result.parts))

    def survives_a_worker_process(setting: Setting, **drawn: Any) -> None:
        """Sent to another process, it gives the same output there."""
        model, arguments = prepare(setting, drawn)
        component = setting.selected.build(model)
        here = leaves(usual(setting, drawn))
        (there,) = two_workers().map(_invoke, [component], call, arguments)
        expect_same(here, leaves(there), 1e-5)

    def follows_a_change_of_speaker(setting: Setting, **drawn: Any) -> None:
        """What `follow` returns is declared and can be stored, and the component works with it."""
        for model in setting.once("followed", lambda: _followed(setting)):
            result = leaves(call(setting.selected.build(model), **prepare(setting, drawn)[1]))
            usual_result = leaves(usual(setting, drawn))
            for path in result.keys() & usual_result.keys():
                if _is_finite(usual_result[path]):
                    expect(_is_finite(result[path]), f"finite values in {path}", result[path])

    few = max(examples // 4, 1)
    learning = [
        Law(kind, follows_a_change_of_speaker, inputs, few),
        Law(kind, what_it_fits_depends_on_the_corpus, FIRST_SETTING),
    ]
    return [
        Law(kind, options_validate, None),
        Law(kind, same_input_same_output, inputs, examples),
        Law(kind, inputs_are_not_changed, inputs, examples),
        Law(kind, stored_parts_load_back_equal, inputs, few),
        Law(kind, survives_a_worker_process, inputs, few),
        *(learning if kind not in ("frontend", "trainer") else []),
        Law(kind, trains_saves_and_speaks, None),
    ]
