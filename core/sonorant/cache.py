"""The work folder. Entries are named by a hash of all that they were made from."""

import functools
import hashlib
import inspect
import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.arrays import Array
from sonorant.files import StrPath, atomic_write, naming


def digest(*values: Any) -> str:
    """A key for JSON values and attrs instances."""
    text = json.dumps(values, sort_keys=True, default=attrs.asdict)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


@functools.cache
def _package_digest(folder: Path) -> str:
    sources = sorted(path for path in folder.rglob("*") if path.suffix in (".py", ".c", ".h"))
    return digest([file_digest(path) for path in sources])


def code_digest(cls: type) -> str:
    """A key for the code behind a class, so that editing a component never meets a stale entry.

    Code that has no file, as in a notebook, gets a key that matches nothing.
    """
    keys = set()
    for base in cls.__mro__:
        if base.__module__ in ("builtins", "abc", "typing"):
            continue
        package = sys.modules.get(base.__module__.partition(".")[0])
        try:
            source = Path(inspect.getfile(package or base))
            is_package = hasattr(package, "__path__")
            keys.add(_package_digest(source.parent) if is_package else file_digest(source))
        except (TypeError, OSError):
            return os.urandom(16).hex()
    return digest(sorted(keys))


def work_folder(work: StrPath | None) -> Path:
    """`work`, or else $SONORANT_WORK, or else `sonorant` in the user's cache folder."""
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(work or os.environ.get("SONORANT_WORK") or Path(home) / "sonorant")
    with naming(folder):
        folder.mkdir(parents=True, exist_ok=True)
    return folder.resolve()


def entry_path(work: Path, group: str, key: str, suffix: str) -> Path:
    with naming(work):
        (work / group).mkdir(exist_ok=True)
    return work / group / f"{key}{suffix}"


def write_arrays(path: Path, arrays: Mapping[str, Array]) -> None:
    with atomic_write(path) as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_arrays(path: Path) -> dict[str, Array] | None:
    """The entry's arrays. One that is missing or fails its checksum is None, to be made again."""
    try:
        with path.open("rb") as file, np.load(file) as archive:
            return dict(archive)
    except Exception:
        return None
