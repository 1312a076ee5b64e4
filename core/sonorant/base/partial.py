"""The hidden file that a write fills before it takes its true name.

Its name holds the writer's computer and process id. So what a killed writer left can be known and
removed with no lock, and `say -o` need not import `filelock`.
"""

import contextlib
import functools
import os
import platform
import re
import sys
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

PARTIAL_NAME = re.compile(r"\..*\.sonorant-([0-9a-f]{8})-(\d{1,9})\.part", re.DOTALL)
# A file whose writer cannot be looked up is abandoned once it has lain untouched for this long.
_IDLE_SECONDS = 24 * 3600
_WAITS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)


def _computer() -> str:
    """Name this computer. A container counts as another, since it has process ids of its own."""
    namespace = Path(os.path.realpath("/proc/self/ns/pid")).name if sys.platform == "linux" else ""
    return f"{zlib.crc32(os.fsencode(platform.node() + namespace)):08x}"


def _is_abandoned(path: Path, computer: str, process: int) -> bool:
    # An earlier process may have had our own id. On Windows, signal 0 is Ctrl-C.
    if computer != _computer() or process == os.getpid() or os.name == "nt":
        return path.stat().st_mtime < time.time() - _IDLE_SECONDS
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False


@functools.lru_cache(maxsize=1024)
def _sweep_once(folder: Path) -> None:
    """Remove a folder's abandoned files. It may be large, so a process lists it only once."""
    with contextlib.suppress(OSError):
        for match in filter(None, map(PARTIAL_NAME.fullmatch, os.listdir(folder))):
            with contextlib.suppress(OSError):
                if _is_abandoned(path := folder / match[0], match[1], int(match[2])):
                    path.unlink()


def _copy_access(old: os.stat_result, descriptor: int) -> None:
    """Give an open file the group, owner and mode of an old one, as far as we may."""
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with contextlib.suppress(OSError):
            os.fchown(descriptor, owner, group)
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, old.st_mode & 0o777)


def _replace(path: Path, target: Path) -> None:
    """Rename over a file. Windows refuses while that is open, so a brief reader is waited for."""
    for seconds in _WAITS if os.name == "nt" else ():
        with contextlib.suppress(PermissionError):
            return os.replace(path, target)
        time.sleep(seconds)
    return os.replace(path, target)


@contextlib.contextmanager
def replacing(target: Path, sync: bool = True) -> Iterator[BinaryIO]:
    """Open a partial file that becomes `target` at the end, or is removed if there is an error.

    An existing `target` keeps its mode. With `sync`, a crash leaves the old file or the new.
    """
    _sweep_once(target.parent)
    writer = f"sonorant-{_computer()}-{os.getpid()}"
    path = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.{writer}.part")
    old = target.stat() if os.name != "nt" and target.exists() else None
    # Private until it has the old mode, since whoever opens it sooner could go on reading it.
    opener = functools.partial(os.open, mode=0o600 if old else 0o666)
    try:
        with open(path, "xb", opener=opener) as file:
            if old:
                _copy_access(old, file.fileno())
            yield file
            if sync:
                file.flush()
                os.fsync(file.fileno())
        _replace(path, target)
    except BaseException:
        path.unlink(missing_ok=True)
        raise
