"""The size of the work folder, and the removal of what Sonorant wrote there."""

import contextlib
import json
import os
import re
import shutil
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, prefix_errors
from sonorant.running.cache import claim, scratch_prefix, work_path

_KEY = "[0-9a-f]{32}"
_SCRATCH = re.compile(r"(scratch-[0-9a-f]{8}-)?new-[0-9a-f]{16}")
_PROGRESS = r"checkpoint|\d+-[0-9a-f]{8}\.pass"
_PARTIAL = re.compile(rf"\.{_KEY}\.(npz|zip|{_PROGRESS})\.sonorant-[0-9a-f]{{8}}-\d+\.part")
_CHECKPOINT = re.compile(rf"{_KEY}\.({_PROGRESS})")
_MOST_MANIFEST_BYTES = 16 << 20
# With no lock to ask, a run is taken to be over once its folder has lain untouched for this long.
_IDLE_SECONDS = 7 * 24 * 3600


def _is_features(archive: zipfile.ZipFile) -> bool:
    return ".span.npy" in archive.namelist()


def _is_stage(archive: zipfile.ZipFile) -> bool:
    with archive.open("manifest.json") as file:
        return bool(json.loads(file.read(_MOST_MANIFEST_BYTES))["format"] == "sonorant-voice")


_KINDS = {"features": (".npz", _is_features), "stages": (".zip", _is_stage)}


def _holds(path: Path, is_ours: Callable[[zipfile.ZipFile], bool]) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return is_ours(archive)
    except Exception:
        return False


def _listed(folder: Path) -> list[Path]:
    """What a folder holds, without links, which Sonorant never makes."""
    with prefix_errors(folder):
        return (
            [p for p in sorted(folder.iterdir()) if not p.is_symlink()] if folder.is_dir() else []
        )


def _entries(work: Path, kind: str) -> Iterator[Path]:
    """The files of one kind. Other programs name files by a hash too, so the content must fit."""
    suffix, is_ours = _KINDS[kind]
    for path in filter(Path.is_file, _listed(work / kind)):
        named = path.suffix == suffix and re.fullmatch(_KEY, path.stem)
        unfinished = kind == "stages" and _CHECKPOINT.fullmatch(path.name)
        if unfinished or _PARTIAL.fullmatch(path.name) or (named and _holds(path, is_ours)):
            yield path


def _stats(path: Path) -> Iterator[os.stat_result]:
    """Of a file, or of the files under a folder. A run may remove them meanwhile."""
    inside = (Path(folder, name) for folder, _, names in os.walk(path) for name in names)
    for file in inside if path.is_dir() else [path]:
        with contextlib.suppress(FileNotFoundError):
            yield file.lstat()


def _is_running(scratch: Path) -> bool:
    """Whether the run that owns a scratch folder may still be going."""
    with contextlib.ExitStack() as held:
        ours = scratch.name.startswith((scratch_prefix(), "new-"))
        if ours and (free := claim(scratch, held)) is not None:
            return not free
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
    """What the work folder holds, as JSON-ready data. With `prune`, what is left of it.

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
    with contextlib.ExitStack() as held:
        if prune:
            # A run that starts now waits for this lock before it makes its scratch folder.
            claim(folder, held, wait=True)
        found = {kind: list(_entries(folder, kind)) for kind in _KINDS}
        scratch = [p for p in _listed(folder) if _SCRATCH.fullmatch(p.name) and p.is_dir()]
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
