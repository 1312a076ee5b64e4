"""The work folder. Entries are named by a hash of all that they were made from."""

import contextlib
import functools
import hashlib
import inspect
import io
import json
import os
import platform
import shutil
import sys
import zipfile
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


def work_path(work: StrPath | None) -> Path:
    """`work`, or else $SONORANT_WORK, or else `sonorant` in the user's cache folder."""
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(work or os.environ.get("SONORANT_WORK") or Path(home) / "sonorant")


def work_folder(work: StrPath | None) -> Path:
    """The folder at `work_path`, which is made if need be."""
    with prefix_errors(folder := work_path(work)):
        folder.mkdir(parents=True, exist_ok=True)
    return folder.resolve()


def claim(folder: Path, held: contextlib.ExitStack, wait: bool = False) -> bool | None:
    """Lock a folder until `held` closes, or this process dies.

    False if another holds the lock, and None if the folder cannot be locked at all.
    """
    try:
        import fcntl

        held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return None
    return True


def scratch_prefix() -> str:
    """How the names of this machine's scratch folders start. A lock may not reach another's."""
    return f"scratch-{digest(platform.node())[:8]}-"


@contextlib.contextmanager
def scratch_folder(work: Path) -> Iterator[Path]:
    """A folder for one run. While it lasts, no entry is pruned.

    Those that killed runs on this machine left behind are removed.
    """
    with contextlib.ExitStack() as held:
        with contextlib.ExitStack() as starting:
            # Pruning holds this lock, so it either ends first or sees the new folder.
            claim(work, starting, wait=True)
            for other in work.glob(f"{scratch_prefix()}*"):
                if claim(other, starting):
                    shutil.rmtree(other, ignore_errors=True)
            with prefix_errors(work):
                (fresh := work / f"new-{os.urandom(8).hex()}").mkdir()
                claim(fresh, held)
                folder = fresh.rename(work / f"{scratch_prefix()}{fresh.name}")
        held.callback(shutil.rmtree, folder, ignore_errors=True)
        yield folder


def entry_path(work: Path, group: str, key: str, suffix: str) -> Path:
    with prefix_errors(work):
        (work / group).mkdir(exist_ok=True)
    return work / group / f"{key}{suffix}"


def write_arrays(path: Path, arrays: Mapping[str, Array]) -> None:
    with atomic_write(path) as file:
        np.savez(file, allow_pickle=False, **arrays)


@functools.lru_cache(maxsize=4096)
def _layout(header: bytes) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """NumPy takes longer to parse an array's header than to read a recording's features."""
    np.lib.format.read_magic(file := io.BytesIO(header))
    return np.lib.format.read_array_header_1_0(file)


def _array(content: bytes) -> Array:
    start = 10 + int.from_bytes(content[8:10], "little")
    shape, transposed, dtype = _layout(content[:start])
    return np.frombuffer(content, dtype, offset=start).reshape(
        shape, order="F" if transposed else "C"
    )


def read_arrays(path: Path) -> dict[str, Array] | None:
    """The entry's arrays, read-only. One that is missing or damaged is None, to be made again."""
    try:
        with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
            return {n.removesuffix(".npy"): _array(archive.read(n)) for n in archive.namelist()}
    except Exception:
        return None
