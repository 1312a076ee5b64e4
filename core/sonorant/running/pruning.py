"""The size of the work folder, and the removal of what Sonorant wrote there."""

import contextlib
import json
import os
import re
import shutil
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, prefix_errors
from sonorant.base.partial import PARTIAL_NAME
from sonorant.running.cache import (
    ENTRY_NAME,
    check_owner,
    has_ended,
    lock,
    scratch_folders,
    scratch_prefix,
    work_path,
)

_MOST_MANIFEST_BYTES = 16 << 20
# With no lock to ask, a run is taken to be over once its folder has lain untouched for this long.
_IDLE_SECONDS = 7 * 24 * 3600


def _is_entry(path: Path) -> bool:
    """Tell whether Sonorant wrote a file. Others use hashes as names too, so look inside."""
    if path.is_symlink() or not path.is_file():
        return False
    if not re.fullmatch(ENTRY_NAME, path.name):
        return bool(re.match(rf"\.{ENTRY_NAME}", path.name) and PARTIAL_NAME.fullmatch(path.name))
    if path.suffix in (".checkpoint", ".pass"):
        return True
    with contextlib.suppress(Exception), zipfile.ZipFile(path) as archive:
        if path.suffix == ".npz":
            return ".span.npy" in archive.namelist()
        with archive.open("manifest.json") as file:
            return bool(json.loads(file.read(_MOST_MANIFEST_BYTES))["format"] == "sonorant-voice")
    return False


def _entries(folder: Path) -> list[Path]:
    with prefix_errors(folder):
        return list(filter(_is_entry, folder.iterdir())) if folder.is_dir() else []


def _stats(path: Path) -> Iterator[os.stat_result]:
    """Stat a file, or the files under a folder. A run may remove them meanwhile."""
    inside = (Path(folder, name) for folder, _, names in os.walk(path) for name in names)
    for file in inside if path.is_dir() else [path]:
        with contextlib.suppress(FileNotFoundError):
            yield file.lstat()


def _is_running(scratch: Path) -> bool:
    """Tell whether the run that owns a scratch folder may still be going."""
    if scratch.name.startswith(scratch_prefix()):
        return not has_ended(scratch)
    with contextlib.suppress(FileNotFoundError):
        touched = max(stat.st_mtime for stat in (scratch.stat(), *_stats(scratch)))
        return time.time() - touched < _IDLE_SECONDS
    return False


def _size(paths: list[Path]) -> dict[str, int]:
    sizes = [stat.st_size for path in paths for stat in _stats(path)]
    return {"files": len(sizes), "bytes": sum(sizes)}


def _remove(path: Path) -> None:
    with prefix_errors(path), contextlib.suppress(FileNotFoundError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def cache(work: StrPath | None = None, *, prune: bool = False) -> dict[str, Any]:
    """Report what the work folder holds, as JSON-ready data. With `prune`, empty it first.

    `kinds` has the `files` and `bytes` of `features`, `stages` and `scratch`, and `removed` those
    of all that was pruned. Files that Sonorant did not write are neither counted nor removed.
    `runs` names the scratch folders of runs that are going. While there is one, only the scratch
    of dead runs is removed.
    """
    folder = work_path(work)
    if folder.exists() and not folder.is_dir():
        raise SonorantError(f"{folder}: this is a file, and a folder is needed")
    if work and not folder.exists():
        raise SonorantError(f"{folder}: no such folder")
    with contextlib.ExitStack() as stack:
        if prune and folder.exists():
            with prefix_errors(folder):
                check_owner(folder)
                # A run that starts now waits for this lock before it makes its scratch folder.
                stack.enter_context(lock(folder))
        found = {kind: _entries(folder / kind) for kind in ("features", "stages")}
        scratch = list(scratch_folders(folder))
        runs = list(filter(_is_running, scratch))
        doomed = [path for path in scratch if prune and path not in runs]
        if prune and not runs:
            doomed += [path for paths in found.values() for path in paths]
        removed = _size(doomed)
        for path in doomed:
            _remove(path)
        kinds = {kind: _size(paths) for kind, paths in {**found, "scratch": scratch}.items()}
    names = [path.name for path in runs]
    return {"folder": str(folder), "kinds": kinds, "runs": names, "removed": removed}
