"""Finds what the installed plugins supply. A component is imported when it is first used."""

import functools
import importlib.metadata
import pkgutil
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs
import pluggy

from sonorant.base.errors import SonorantError, SonorantWarning, unknown_name_error
from sonorant.interfaces import INTERFACES, Component
from sonorant.plugging import hooks
from sonorant.plugging.hooks import API_VERSION, Lazy, VoiceFormat

C = TypeVar("C", bound=type[Component])

_NAMED = ("preset", "command", "call", "voice", "finder", "layout", "measure", "performer")

SCRIPT = "(registered in Python)"
"""The package of a component that came through `register`."""


@attrs.frozen
class Supplied:
    """Something that a plugin supplies, and the package that it comes from."""

    package: str
    value: Any


class Registry:
    """Holds what the hooks supply: a table for each kind of thing, and in it each thing by name."""

    def __init__(self, entry_points: Iterable[importlib.metadata.EntryPoint] = ()) -> None:
        self.failures: list[str] = []
        self._tables: dict[str, dict[str, list[Supplied]]] = {
            table: {} for table in (*INTERFACES, "format", *_NAMED)
        }
        self._manager = pluggy.PluginManager("sonorant")
        self._manager.add_hookspecs(hooks)
        # A package's name costs a reading of all its metadata.
        name_of = functools.cache(lambda distribution: distribution.name)
        for entry in entry_points:
            package = name_of(entry.dist) if entry.dist else entry.module
            try:
                self.add_plugin(entry.load(), package)
            except Exception as error:
                cause = error if isinstance(error, SonorantError) else repr(error)
                self.failures.append(f"plugin {entry.name} of {package} did not load: {cause}")

    def add_plugin(self, plugin: object, package: str) -> None:
        """Add all that a plugin's hooks return, or nothing if one of them fails."""
        if (version := getattr(plugin, "SONORANT_API", 1)) > API_VERSION:
            raise SonorantError(
                f"it needs plugin API {version}, and this Sonorant has {API_VERSION}. "
                "Upgrade Sonorant."
            )
        # Only one plugin is registered at a time, so each result and failure has a known package.
        try:
            self._manager.register(plugin)
            self._manager.check_pending()
            rows = _supplied_rows(self._manager.hook)
        finally:
            self._manager.unregister(plugin)
        for table, name, value in rows:
            self._tables[table].setdefault(name, []).append(Supplied(package, value))

    def register(self, component: C) -> C:
        """Add one component. It replaces one registered earlier, as when a cell runs again."""
        kind, name, _ = _row(component)
        for other in self._tables[kind].get(name, []):
            if other.package != SCRIPT:
                raise SonorantError(f"the package {other.package} already has a {kind} {name!r}")
        self._tables[kind][name] = [Supplied(SCRIPT, component)]
        return component

    def names(self, table: str) -> list[str]:
        return sorted(self._tables[table])

    def find(self, table: str, name: str) -> Supplied:
        entries = self._tables[table]
        found = entries.get(name) or [
            s for k in entries if k.lower() == name.lower() for s in entries[k]
        ]
        if not found:
            raise unknown_name_error(table, name, self._tables[table])
        if len(found) > 1:
            packages = " and ".join(supplied.package for supplied in found)
            raise SonorantError(f"the {table} {name!r} is supplied by {packages}: remove one")
        return found[0]

    def component(self, kind: str, name: str) -> type[Component]:
        supplied = self.find(kind, name)
        if not isinstance(supplied.value, Lazy):
            return supplied.value
        try:
            cls = pkgutil.resolve_name(supplied.value.target)
            if _row(cls)[:2] != (kind, supplied.value.name):
                raise SonorantError(f"its class calls itself {cls.key()}")
        except Exception as error:
            raise SonorantError(
                f"the {kind} {name!r} of {supplied.package} did not load: {error}"
            ) from error
        return cls

    def preset(self, name: str) -> Mapping[str, Any]:
        return self.find("preset", name).value

    def voice(self, name: str) -> Path:
        return Path(self.find("voice", name).value)

    def formats(self) -> list[VoiceFormat]:
        return [self.find("format", suffix).value for suffix in self.names("format")]


def _supplied_rows(hook: pluggy.HookRelay) -> list[tuple[str, str, Any]]:
    """Call every hook, and return the table, the name and the value of each thing supplied."""
    rows = [_row(c) for found in hook.sonorant_components() for c in found]
    rows += [("format", f.suffix, f) for found in hook.sonorant_formats() for f in found]
    for table in _NAMED:
        for found in getattr(hook, f"sonorant_{table}s")():
            rows += [(table, name, value) for name, value in found.items()]
    return rows


def _row(component: Any) -> tuple[str, str, Any]:
    is_class = isinstance(component, type) and issubclass(component, tuple(INTERFACES.values()))
    if not (is_class or isinstance(component, Lazy)) or component.kind not in INTERFACES:
        raise SonorantError(f"{component!r} implements none of {', '.join(INTERFACES)}")
    if not isinstance(getattr(component, "name", None), str):
        raise SonorantError(f"{component!r} needs a `name`")
    if missing := sorted(getattr(component, "__abstractmethods__", ())):
        raise SonorantError(f"{component.__name__} must define {', '.join(missing)}")
    return component.kind, component.name, component


@functools.cache
def installed() -> Registry:
    """Return the registry of this process, which is filled on first use."""
    registry = Registry(importlib.metadata.entry_points(group="sonorant"))
    for failure in registry.failures:
        warnings.warn(failure, SonorantWarning, stacklevel=2)
    return registry


def installed_names(kind: str) -> list[str]:
    """List what is installed of a kind, such as "voice", "preset" or "generator"."""
    return installed().names(kind)


def register(component: C) -> C:
    """Make a component class available by name, with no package. Works as a decorator."""
    return installed().register(component)
