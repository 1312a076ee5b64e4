"""Typed options. Validation, `sonorant plugins` and the reference docs all derive from them."""

import copy
import math
import typing
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import attrs

from sonorant.base.errors import SonorantError, unknown_name_error

T = TypeVar("T")

_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def option(
    default: T,
    help: str,
    *,
    choices: Sequence[T] = (),
    least: float | None = None,
    most: float | None = None,
    training: bool = False,
    adapting: bool = False,
) -> T:
    """A field of an options class.

    Its annotation is `bool`, `int`, `float` or `str`, or a `tuple[X, ...]` or `dict[str, X]` of
    those. The bounds and choices apply to each element. With `training` the option is read only
    while a voice is trained, so a change to it on a finished voice is refused. With `adapting`
    it is read both then and while a voice is adapted.
    """
    metadata = {"help": help, "choices": tuple(choices), "least": least, "most": most}
    metadata |= {"training": training or adapting, "adapting": adapting}
    # Each instance gets its own copy of a table.
    return attrs.field(default=default, converter=copy.copy, metadata=metadata, kw_only=True)


@attrs.frozen
class NoOptions:
    """The options of a component that has none."""


def _checked(value: Any, kind: Any, limits: Mapping[str, Any]) -> Any:
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(_checked(item, inner[0], limits) for item in items)
    if origin is dict:
        if not isinstance(value, Mapping):
            raise SonorantError("must be a table such as {name = value}")
        return {str(key): _checked(item, inner[1], limits) for key, item in value.items()}
    if kind is float and type(value) is int and abs(value) < 1e300:
        value = float(value)
    if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
        raise SonorantError(f"must be {_TYPE_NAMES.get(kind, kind)}")
    if kind is float and not math.isfinite(value):
        raise SonorantError("must be finite")
    if kind is str and value.lower() in limits.get("choices", ()):
        value = value.lower()
    if limits.get("choices") and value not in limits["choices"]:
        raise SonorantError(f"must be one of {', '.join(map(str, limits['choices']))}")
    if limits.get("least") is not None and value < limits["least"]:
        raise SonorantError(f"must be at least {limits['least']:g}")
    if limits.get("most") is not None and value > limits["most"]:
        raise SonorantError(f"must be at most {limits['most']:g}")
    return value


def parse_options(cls: type, values: Mapping[str, Any], owner: str) -> Any:
    """An instance of the options class `cls`, or an error that names `owner` and the option."""
    fields = attrs.fields_dict(attrs.resolve_types(cls))
    checked = {}
    for given, value in values.items():
        name = next((own for own in fields if own.lower() == given.lower()), given)
        if name not in fields:
            raise unknown_name_error(f"option of {owner}:", name, fields)
        try:
            checked[name] = _checked(value, fields[name].type, fields[name].metadata)
        except SonorantError as error:
            raise SonorantError(f"option {name} of {owner} {error}, not {value!r}") from None
    return cls(**checked)


def describe_options(cls: type) -> list[dict[str, Any]]:
    """One JSON-ready record for each option of `cls`."""
    return [
        {
            "name": field.name,
            "type": str(field.type) if typing.get_origin(field.type) else field.type.__name__,
            "default": field.default,
            "help": field.metadata.get("help", ""),
            "choices": list(field.metadata.get("choices", ())),
            "least": field.metadata.get("least"),
            "most": field.metadata.get("most"),
            "training": field.metadata.get("training", False),
            "adapting": field.metadata.get("adapting", False),
        }
        for field in attrs.fields(attrs.resolve_types(cls))
    ]
