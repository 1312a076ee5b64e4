"""Typed options. Validation, `sonorant plugins` and the reference docs all derive from them."""

import copy
import math
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import attrs
from attrs import validators

from sonorant.base.errors import SonorantError, unknown_name_error

T = TypeVar("T")

_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_METADATA: dict[str, Any] = {
    "help": "",
    "choices": (),
    "least": None,
    "most": None,
    "training": False,
    "adapting": False,
}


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
    """Declare a field of an options class.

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


def _validators(kind: Any, limits: Mapping[str, Any]) -> Iterator[tuple[Any, str]]:
    """Yield each validator of a value, and what it demands in the user's words."""
    yield validators.instance_of(kind), _TYPE_NAMES.get(kind, kind)
    if kind is int:
        yield validators.not_(validators.instance_of(bool)), _TYPE_NAMES[int]
    if kind is float:
        yield validators.and_(validators.gt(-math.inf), validators.lt(math.inf)), "finite"
    if choices := limits.get("choices"):
        yield validators.in_(choices), f"one of {', '.join(map(str, choices))}"
    for bound, validator in (("least", validators.ge), ("most", validators.le)):
        if limits.get(bound) is not None:
            yield validator(limits[bound]), f"at {bound} {limits[bound]:g}"


def _checked(value: Any, kind: Any, field: Any) -> Any:
    """Convert a config's value to `kind`, and validate it or each of its elements."""
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(_checked(item, inner[0], field) for item in items)
    if origin is dict:
        if not isinstance(value, Mapping):
            raise SonorantError("must be a table such as {name = value}")
        return {str(key): _checked(item, inner[1], field) for key, item in value.items()}
    if kind is float and type(value) is int and abs(value) < 1e300:
        value = float(value)
    if isinstance(value, str) and value.lower() in field.metadata.get("choices", ()):
        value = value.lower()
    for validator, demand in _validators(kind, field.metadata):
        try:
            validator(None, field, value)
        except (TypeError, ValueError):
            raise SonorantError(f"must be {demand}") from None
    return value


def parse_options(cls: type, values: Mapping[str, Any], owner: str) -> Any:
    """Build the options class `cls`, or raise an error that names `owner` and the option."""
    fields = attrs.fields_dict(attrs.resolve_types(cls))
    checked = {}
    for given, value in values.items():
        name = next((name for name in fields if name.lower() == given.lower()), given)
        if name not in fields:
            raise unknown_name_error(f"option of {owner}:", name, fields)
        try:
            checked[name] = _checked(value, fields[name].type, fields[name])
        except SonorantError as error:
            raise SonorantError(f"option {name} of {owner} {error}, not {value!r}") from None
    return cls(**checked)


def describe_options(cls: type) -> list[dict[str, Any]]:
    """Make a JSON-ready record of each option of `cls`."""
    records = []
    for field in attrs.fields(attrs.resolve_types(cls)):
        kind = str(field.type) if typing.get_origin(field.type) else field.type.__name__
        facts = {key: field.metadata.get(key, absent) for key, absent in _METADATA.items()}
        facts["choices"] = list(facts["choices"])
        records.append({"name": field.name, "type": kind, "default": field.default, **facts})
    return records
