"""The laws of every component."""

import atexit
import contextlib
import functools
import json
import warnings
from collections.abc import Callable
from typing import Any

import attrs

from sonorant.base.errors import SonorantError, SonorantWarning
from sonorant.base.options import describe_options, parse_options
from sonorant.interfaces import Trained
from sonorant.model import voicefile
from sonorant.model.model import Model
from sonorant.running.workers import Workers, local_workers
from sonorant.testing.law import Broken, Inputs, Law, expect, expect_same, leaves
from sonorant.testing.subject import Setting, Subject


@functools.cache
def two_workers() -> Workers:
    """Started once, since that takes longer than most laws."""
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


def _invoke(component: Any, call: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    with warnings.catch_warnings(action="ignore", category=SonorantWarning):
        return call(component, **arguments)


def common_laws(
    kind: str,
    inputs: Inputs,
    call: Callable[..., Any],
    examples: int = 25,
    prepare: Callable[[Setting, dict[str, Any]], tuple[Model, dict[str, Any]]] = _as_given,
) -> list[Law]:
    """`call(component, **arguments)` uses the interface.

    `prepare` turns drawn inputs into the model and those arguments.
    """

    def same_input_same_output(setting: Setting, **drawn: Any) -> None:
        """The same input and seed give the same output, in a second call and a second instance."""
        model, arguments = prepare(setting, drawn)
        component = setting.selected.build(model)
        first = leaves(call(component, **arguments))
        for again in (component, setting.selected.build(model)):
            expect_same(first, leaves(call(again, **arguments)))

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
        loaded = _stored(model)
        result = call(setting.selected.build(model), **arguments)
        expect_same(leaves(result), leaves(call(setting.selected.build(loaded), **arguments)))
        if isinstance(result, Trained):
            _stored(model.with_parts(result.parts))

    def survives_a_worker_process(setting: Setting, **drawn: Any) -> None:
        """Sent to another process, it gives the same output there."""
        model, arguments = prepare(setting, drawn)
        component = setting.selected.build(model)
        here = leaves(call(component, **arguments))
        (there,) = two_workers().map(_invoke, [component], call, arguments)
        expect_same(here, leaves(there), 1e-5)

    few = max(examples // 4, 1)
    return [
        Law(kind, options_validate, None),
        Law(kind, same_input_same_output, inputs, examples),
        Law(kind, inputs_are_not_changed, inputs, examples),
        Law(kind, stored_parts_load_back_equal, inputs, few),
        Law(kind, survives_a_worker_process, inputs, few),
    ]
