"""The work folder. Entries are named by a hash of all that they were made from."""

import contextlib
import functools
import hashlib
import inspect
import json
import os
import platform
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.base.arrays import Array
from sonorant.base.files import StrPath, atomic_write, prefix_errors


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
    with prefix_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    return folder.resolve()


def _claim(folder: Path, held: contextlib.ExitStack) -> bool:
    """Lock a folder until `held` closes, or this process dies. False if it cannot be had."""
    try:
        import fcntl

        held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError):
        return False
    return True


@contextlib.contextmanager
def scratch_folder(work: Path) -> Iterator[Path]:
    """A folder for one run. Those that killed runs left behind are removed."""
    # A lock may not reach another machine, so only this one's folders are judged.
    prefix = f"scratch-{digest(platform.node())[:8]}-"
    for other in work.glob(f"{prefix}*"):
        with contextlib.ExitStack() as held:
            if _claim(other, held):
                shutil.rmtree(other, ignore_errors=True)
    with contextlib.ExitStack() as held:
        with prefix_errors(work):
            (fresh := work / f"new-{os.urandom(8).hex()}").mkdir()
            _claim(fresh, held)
            folder = fresh.rename(work / f"{prefix}{fresh.name}")
        held.callback(shutil.rmtree, folder, ignore_errors=True)
        yield folder


def entry_path(work: Path, group: str, key: str, suffix: str) -> Path:
    with prefix_errors(work):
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
