"""Naming the plugin that an error comes from."""

import contextlib
import traceback
from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from sonorant.base.errors import PluginError, SonorantError
from sonorant.interfaces import Component
from sonorant.plugging.registry import SCRIPT, installed

T = TypeVar("T")

_OWN_PACKAGE = "sonorant"
_FROM_CALLER = "sonorant_from_caller"
_NO_FAULT = (PluginError, MemoryError, BrokenPipeError, Warning)


def _package(cls: type[Component]) -> str:
    try:
        return installed().find(cls.kind, cls.name).package
    except SonorantError:
        return SCRIPT


def describe(cls: type[Component]) -> str:
    """Name a component and its package, for a message."""
    package = _package(cls)
    source = package if package == SCRIPT else f"of the package {package}"
    return f"the {cls.kind} {cls.name!r} {source}"


def _crash(culprit: str, error: Exception, module: str = "") -> PluginError:
    """Make the error for an exception in a plugin, with the last line that it ran in `module`."""
    frames = list(traceback.walk_tb(error.__traceback__))
    package = module.partition(":")[0].partition(".")[0]
    inside = [f for f in frames if f[0].f_globals.get("__name__", "").partition(".")[0] == package]
    frame, line = (inside or frames)[-1]
    where = f"{frame.f_code.co_filename}, line {line}"
    return PluginError(f"{culprit} failed: {type(error).__name__}: {error} ({where})")


def _running_component(error: Exception) -> type[Component] | None:
    """Find the innermost component whose method the error passed through."""
    found = None
    for frame, _ in traceback.walk_tb(error.__traceback__):
        code = frame.f_code
        first = frame.f_locals.get(code.co_varnames[0]) if code.co_argcount else None
        cls = first if isinstance(first, type) else type(first)
        if issubclass(cls, Component) and hasattr(cls, "name"):
            found = cls
    return found


@contextlib.contextmanager
def blaming_plugins(called: type[Component] | None = None) -> Iterator[None]:
    """Turn an exception that comes out of a component into an error that names it.

    `called` is blamed if the traceback shows no component, as when a method has the wrong
    arguments. A bundled component's `SonorantError` is left alone, since it is about the input.
    """
    try:
        yield
    except _NO_FAULT:
        raise
    except Exception as error:
        running = _running_component(error)
        cls = running if isinstance(error, SonorantError) else running or called
        if cls is None or hasattr(error, _FROM_CALLER):
            raise
        if not isinstance(error, SonorantError):
            raise _crash(describe(cls), error, cls.__module__) from error
        if _package(cls) == _OWN_PACKAGE:
            raise
        raise SonorantError(f"{describe(cls)}: {error}") from error


@contextlib.contextmanager
def blaming(culprit: str, module: str, passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Blame `culprit` for an exception from a function in `module`, unless it is `passing`."""
    try:
        yield
    except Exception as error:
        if isinstance(error, (SonorantError, OSError, *_NO_FAULT, *passing)):
            raise
        raise _crash(culprit, error, module) from error


def from_caller(items: Iterable[T]) -> Iterator[T]:
    """Yield the items, and keep an exception in making one from being blamed on a component."""
    try:
        yield from items
    except Exception as error:
        setattr(error, _FROM_CALLER, True)
        raise


def wrong_result(component: Component | type[Component], result: str) -> PluginError:
    """Make the error for a result that the interface does not allow."""
    cls = component if isinstance(component, type) else type(component)
    return PluginError(f"{describe(cls)} gave {result}. `sonorant check {cls.key()}` may say more")


def check_shape(
    component: Component | type[Component], what: str, array: object, shape: tuple[int, ...]
) -> None:
    """Raise unless a component's result is an array of this shape."""
    if not isinstance(array, np.ndarray) or array.shape != shape:
        found = f"shape {array.shape}" if isinstance(array, np.ndarray) else type(array).__name__
        raise wrong_result(component, f"{what} of {found}, where shape {shape} is needed")
