"""The work folder: where it is, that it is its owner's alone, and which runs are using it.

    features/KEY.npz    stages/KEY.zip    scratch-MACHINE-new-RANDOM/    .sonorant.lock

A KEY is a hash of all that the entry was made from. The user may name a folder that has other uses,
such as `.` or /tmp. So the folders inside it are closed to other users, and no mode is changed on a
folder that holds anything else.
"""

import contextlib
import io
import os
import platform
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sonorant.base.arrays import Array
from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, prefix_errors
from sonorant.base.partial import replacing

ENTRY_NAME = r"[0-9a-f]{32}\.(npz|zip|checkpoint|\d+-[0-9a-f]{8}\.pass)"
_SCRATCH_NAME = r"(scratch-[0-9a-f]{8}-)?new-[0-9a-f]{16}"
_OUTER_NAME = rf"features|stages|\.sonorant\.lock|{_SCRATCH_NAME}"
# Windows has no such bits, and reports them all as set.
_OPEN_TO_OTHERS = 0 if os.name == "nt" else stat.S_IRWXG | stat.S_IRWXO
_ADVICE = "Give --work a new folder of your own"


def work_path(work: StrPath | None) -> Path:
    """Return `work`, or else $SONORANT_WORK, or else `sonorant` in the user's cache folder."""
    import platformdirs

    named = work or os.environ.get("SONORANT_WORK")
    return Path(named or platformdirs.user_cache_dir("sonorant", appauthor=False))


def is_mine(path: Path) -> bool:
    """Tell whether this user owns a path, and also what it leads to if it is a link."""
    return os.name == "nt" or path.lstat().st_uid == path.stat().st_uid == os.geteuid()


def check_owner(work: Path) -> None:
    """Refuse another user's work folder, but not root's: /tmp and shared disks are root's."""
    if work.stat().st_uid != 0 and not is_mine(work.resolve()):
        raise SonorantError(f"this belongs to another user. {_ADVICE}")


def _close(folder: Path) -> None:
    # Some file systems, such as FAT, have no modes.
    with contextlib.suppress(PermissionError):
        folder.chmod(folder.stat().st_mode & ~_OPEN_TO_OTHERS)


def _make_private(folder: Path) -> None:
    """Make a folder for entries, or close one that an earlier release left open."""
    folder.mkdir(stat.S_IRWXU, exist_ok=True)
    if not is_mine(folder):
        raise SonorantError(f"this belongs to another user. {_ADVICE}")
    if folder.stat().st_mode & _OPEN_TO_OTHERS:
        # Hidden files, such as those that a desktop leaves, are never read.
        for path in folder.glob("[!.]*"):
            if not re.fullmatch(ENTRY_NAME, path.name) or path.is_symlink() or not is_mine(path):
                problem = f"others may enter this folder, and no run of yours wrote {path.name}"
                raise SonorantError(f"{problem}. {_ADVICE}")
        _close(folder)


def work_folder(work: StrPath | None) -> Path:
    """Make the folder at `work_path` if need be, and keep other users out of its entries."""
    with prefix_errors(folder := work_path(work)):
        folder.mkdir(stat.S_IRWXU, parents=True, exist_ok=True)
        check_owner(folder)
    for inner in (folder / "features", folder / "stages"):
        with prefix_errors(inner):
            _make_private(inner)
    is_public = folder.stat().st_mode & stat.S_ISVTX or not is_mine(folder)
    if not is_public and all(re.fullmatch(_OUTER_NAME, name) for name in os.listdir(folder)):
        _close(folder)
    return folder.resolve()


def lock(folder: Path, timeout: float = -1) -> contextlib.AbstractContextManager[object]:
    """Return a folder's lock. The system releases it if this process dies."""
    import filelock

    return filelock.FileLock(folder / ".sonorant.lock", timeout, mode=0o600)


def scratch_prefix() -> str:
    """Return the start of the names of this machine's scratch folders."""
    return f"scratch-{zlib.crc32(os.fsencode(platform.node())):08x}-"


def scratch_folders(work: Path) -> Iterator[Path]:
    """Yield this user's scratch folders, of runs that are going and of killed ones."""
    for path in sorted(work.glob("*new-*/")):
        with contextlib.suppress(FileNotFoundError):
            if re.fullmatch(_SCRATCH_NAME, path.name) and not path.is_symlink() and is_mine(path):
                yield path


def has_ended(scratch: Path) -> bool:
    """Tell whether a run is known to be over. A lock may not reach another machine's run."""
    if scratch.name.startswith(scratch_prefix()):
        with contextlib.suppress(OSError), lock(scratch, timeout=0):
            return True
    return False


@contextlib.contextmanager
def scratch_folder(work: Path) -> Iterator[Path]:
    """Make a folder for one run. While it lasts, no entry is pruned.

    Those that killed runs on this machine left behind are removed.
    """
    folder = work / f"{scratch_prefix()}new-{os.urandom(8).hex()}"
    with contextlib.ExitStack() as stack:
        # Pruning holds this lock, so it either ends first or sees the new folder.
        with prefix_errors(work), lock(work):
            for dead in filter(has_ended, scratch_folders(work)):
                shutil.rmtree(dead, ignore_errors=True)
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            folder.mkdir(stat.S_IRWXU)
            stack.enter_context(lock(folder))
        yield folder


def entry_path(work: Path, group: str, key: str, suffix: str) -> Path:
    """Return the file of an entry in `features` or `stages`."""
    with prefix_errors(work):
        (work / group).mkdir(stat.S_IRWXU, exist_ok=True)
    return work / group / f"{key}{suffix}"


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write an entry. It needs no sync, since one that a crash damages is made again."""
    with prefix_errors(path), replacing(path, sync=False) as file:
        np.savez(file, **arrays)


def read_arrays(path: Path) -> dict[str, Array] | None:
    """Read an entry's arrays. One that is missing or damaged is None, to be made again."""
    try:
        with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
            # Only reading a member whole checks its checksum.
            members = {name: io.BytesIO(archive.read(name)) for name in archive.namelist()}
        arrays = {name.removesuffix(".npy"): np.load(file) for name, file in members.items()}
    except Exception:
        return None
    # Under NumPy before 2.2, an earlier release stored this argument as one more array.
    return None if "allow_pickle" in arrays else arrays
