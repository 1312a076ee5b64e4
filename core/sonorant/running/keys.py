"""Keys of the cache: hashes of values, of files, and of the code that computes an entry."""

import contextlib
import functools
import hashlib
import importlib.metadata
import importlib.util
import inspect
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from sonorant.base import STARTED

# A pattern finds imports in a small share of the time that parsing takes.
_IMPORTS = re.compile(
    rb"(?m)(?:^|[;:])[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([\w., \t]+))"
    rb"|import_module\(\s*['\"](\w+)"
)
_CORE = "sonorant"
_CORE_RUN_BY_NO_STAGE = ("cli", "measuring", "testing")


class _UnknownCodeError(Exception):
    """The code that is running may not be what its files hold."""


def digest(*values: Any) -> str:
    """Hash JSON values and attrs instances."""
    text = json.dumps(values, sort_keys=True, default=attrs.asdict)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def file_digest(path: Path) -> str:
    """Hash the content of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _places(package: str) -> list[Path]:
    """Return the folders of a top-level package, or its one file. There are none if it is gone."""
    try:
        spec = importlib.util.find_spec(package)
    except ValueError:
        raise _UnknownCodeError from None
    if spec and spec.submodule_search_locations:
        return list(map(Path, spec.submodule_search_locations))
    return [Path(spec.origin)] if spec and spec.origin else []


@functools.cache
def _library_key(package: str) -> str | None:
    """Return the version and the files' hashes as the installer recorded them, if it did."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        library = importlib.metadata.distribution(package)
        # An editable install's record says nothing of its source, which is elsewhere.
        if {place.parent for place in _places(package)} == {Path(str(library.locate_file("")))}:
            return digest(library.version, library.read_text("RECORD"))
    return None


def _files(package: str) -> Iterator[Path]:
    """Yield a package's source, kernels and data. The voices that it bundles are only input."""
    passed_over = {"__pycache__", *(_CORE_RUN_BY_NO_STAGE if package == _CORE else ())}
    for place in _places(package):
        for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
            names = path.relative_to(place).parts
            hidden = any(name in passed_over or name.startswith(".") for name in names)
            if not (hidden or path.is_dir() or path.suffix == ".voice"):
                yield path


@functools.cache
def _scanned(path: Path) -> tuple[str, frozenset[str]]:
    """Return a file's hash, and the top-level packages that it imports."""
    found = _IMPORTS.findall(path.read_bytes()) if path.suffix == ".py" else []
    imported = re.findall(rb"(?:^|,)\s*(\w+)", b",".join(map(b"".join, found)))
    return file_digest(path), frozenset(name.decode() for name in imported)


def _own_packages(cls: type) -> set[str]:
    """Return the top-level packages that define a class, its bases and its methods."""
    modules = set()
    for base in cls.__mro__:
        # A class that a function made may hold that function's variables.
        if getattr(sys.modules.get(base.__module__), base.__name__, None) is not base:
            raise _UnknownCodeError
        members = (getattr(member, "__func__", member) for member in vars(base).values())
        modules |= {base.__module__, *(m.__module__ for m in members if inspect.isfunction(m))}
    if "__main__" in modules:
        raise _UnknownCodeError
    return {module.partition(".")[0] for module in modules if module}


def _package_keys(own: set[str]) -> dict[str, Any]:
    """Hash these packages, and all that they import. A library counts by its version."""
    keys: dict[str, Any] = {}
    waiting = set(own)
    while waiting := waiting - keys.keys() - sys.stdlib_module_names:
        package = waiting.pop()
        if package not in own and (library := _library_key(package)):
            keys[package] = library
            continue
        keys[package] = []
        for path in _files(package):
            if max((stat := path.stat()).st_mtime, stat.st_ctime) > STARTED:
                raise _UnknownCodeError
            file_key, imported = _scanned(path)
            keys[package].append((path.name, file_key))
            waiting |= imported
    return keys


def code_key(*classes: type) -> str | None:
    """Hash the code behind some classes: their packages, and whatever those import.

    Return None if that code cannot be known, so that its results are not cached. That is so for a
    class from a notebook or a script, and once a file has changed under this process.
    """
    try:
        keys = _package_keys({package for cls in classes for package in _own_packages(cls)})
    except (_UnknownCodeError, OSError):
        return None
    return digest([f"{c.__module__}.{c.__name__}" for c in classes], sys.version_info[:2], keys)
