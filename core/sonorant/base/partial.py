"""The hidden file that a write fills before it takes its true name.

Its writer holds a lock on it, which the system releases if the writer is killed. So a partial file
that can be locked has been abandoned, and is removed.
"""

import contextlib
import functools
import itertools
import os
import platform
import re
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

_NAME = re.compile(r"\..*\.sonorant-([0-9a-f]{8})-\d+\.part", re.DOTALL)
# A lock may not reach another computer, so its files must also have lain untouched for this long.
_FOREIGN_SECONDS = 24 * 3600


def _computer() -> str:
    return f"{zlib.crc32(os.fsencode(platform.node())):08x}"


def _lock(descriptor: int) -> bool | None:
    """Whether the lock was free and is now held, or None on a system that has no locks."""
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return None
    return True


def _is_named(descriptor: int, path: Path) -> bool:
    """Whether `path` is still the open file, which another process may have renamed or removed."""
    try:
        return os.path.samestat(os.fstat(descriptor), os.lstat(path))
    except FileNotFoundError:
        return False


def _remove_if_abandoned(path: Path) -> None:
    with contextlib.suppress(OSError):
        if path.is_file() and not path.is_symlink():
            with open(path, "r+b") as file:
                if _lock(file.fileno()) and _is_named(file.fileno(), path):
                    path.unlink()


@functools.lru_cache(maxsize=1024)
def _sweep_once(folder: Path) -> None:
    """Remove a folder's abandoned files. It may be large, so a process lists it only once."""
    with contextlib.suppress(OSError):
        for match in filter(None, map(_NAME.fullmatch, os.listdir(folder))):
            path, stale = folder / match[0], time.time() - _FOREIGN_SECONDS
            with contextlib.suppress(OSError):
                if match[1] == _computer() or path.stat().st_mtime < stale:
                    _remove_if_abandoned(path)


def _create(target: Path) -> tuple[Path, int]:
    """A new partial file and its locked descriptor.

    Names are tried in a fixed order, so what a killed write of `target` left is met with no search.
    """
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    numbers = itertools.count()
    while True:
        path = target.with_name(f".{target.name[:50]}.sonorant-{_computer()}-{next(numbers)}.part")
        _remove_if_abandoned(path)
        with contextlib.suppress(FileExistsError):
            descriptor = os.open(path, flags, 0o666)
            # Until it is locked, another process may take it for abandoned.
            if _lock(descriptor) is not False and _is_named(descriptor, path):
                return path, descriptor
            os.close(descriptor)


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A partial file that becomes `target` at the end, or is removed if there is an error."""
    _sweep_once(target.parent)
    path, descriptor = _create(target)
    with contextlib.ExitStack() as held:
        # A second descriptor keeps the lock until the file is renamed. Windows has no such lock,
        # and cannot rename an open file.
        if locked := os.name != "nt":
            held.callback(os.close, keeper := os.dup(descriptor))
        try:
            with open(descriptor, "wb") as file:
                yield file
            os.replace(path, target)
        except BaseException:
            # After an interrupt, the name may already be another writer's.
            if not locked or _is_named(keeper, path):
                path.unlink(missing_ok=True)
            raise
