"""What a law is, and how it says that it is broken."""

import contextlib
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.errors import SonorantError
from sonorant.model.model import Model
from sonorant.testing.subject import Setting, Subject

Inputs = Callable[[Model], st.SearchStrategy[Mapping[str, Any]]]
"""The strategy for a law's named arguments, given an untrained model."""

Case = tuple[Setting, Mapping[str, Any]]
"""A setting, and a law's named arguments."""


@attrs.frozen
class Listed:
    """A law's inputs as a list of cases, where each costs too much to draw many."""

    cases: Callable[[Subject, int], Sequence[Case]]


EACH_SETTING = Listed(lambda subject, seed: [(setting, {}) for setting in subject.settings])
FIRST_SETTING = Listed(lambda subject, seed: [(subject.settings[0], {})])


class Broken(AssertionError):
    """A law does not hold."""

    def __init__(self, expected: object, got: object) -> None:
        super().__init__(expected, got)
        self.expected, self.got = expected, got


@attrs.frozen
class Law:
    """A rule that components must keep. `test(setting, **inputs)` raises if it is broken.

    With no inputs, `test` is given the subject.
    It applies to one `kind` of component, and only to those with `capability`, if one is named.
    """

    kind: str
    test: Callable[..., None]
    inputs: Inputs | Listed | None
    examples: int = 60
    capability: str | None = None

    @property
    def name(self) -> str:
        return self.test.__name__

    @property
    def statement(self) -> str:
        return " ".join((inspect.getdoc(self.test) or "").split())


def expect(holds: object, expected: object, got: object) -> None:
    if not holds:
        raise Broken(expected, got)


@contextlib.contextmanager
def working(step: str) -> Iterator[None]:
    """Report a `SonorantError` in a step that must work as a broken law."""
    try:
        yield
    except SonorantError as error:
        raise Broken(f"{step} to work", error) from error


def leaves(value: Any, path: str = "") -> dict[str, Any]:
    """Flatten nested attrs instances, tables and sequences, and copy their arrays."""
    children: Mapping[Any, Any]
    if attrs.has(type(value)):
        children = {f".{f.name}": getattr(value, f.name) for f in attrs.fields(type(value))}
    elif isinstance(value, Mapping):
        children = {f"[{key!r}]": item for key, item in value.items()}
    elif isinstance(value, list | tuple):
        children = {f"[{index}]": item for index, item in enumerate(value)}
    else:
        return {path: value.copy() if isinstance(value, np.ndarray) else value}
    return {p: x for key, child in children.items() for p, x in leaves(child, path + key).items()}


def _same(first: Any, second: Any, tolerance: float) -> bool:
    if not isinstance(first, np.ndarray | float) and not isinstance(second, np.ndarray):
        return bool(first == second)
    first, second = np.asarray(first), np.asarray(second)
    if np.array_equal(first, second):
        return True
    if first.shape != second.shape or first.dtype.kind != "f":
        return np.array_equal(first, second)
    scale = np.abs(first[np.isfinite(first)]).max(initial=0)
    return np.allclose(first, second, rtol=0, atol=tolerance * scale, equal_nan=True)


def differ(first: Any, second: Any, tolerance: float = 1e-6) -> bool:
    """Tell whether two nested values differ by more than rounding."""
    old, new = leaves(first), leaves(second)
    return old.keys() != new.keys() or not all(_same(old[p], new[p], tolerance) for p in old)


def expect_same(before: dict[str, Any], after: dict[str, Any], tolerance: float = 0.0) -> None:
    """Compare two results of `leaves`. The tolerance is relative to each array's largest value."""
    for path in sorted(before.keys() | after.keys()):
        old, new = before.get(path, "nothing"), after.get(path, "nothing")
        if not _same(old, new, tolerance):
            raise Broken(f"{path} = {old!r}".lstrip(" ="), f"{path} = {new!r}".lstrip(" ="))
