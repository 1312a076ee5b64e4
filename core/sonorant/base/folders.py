"""A folder that a command fills, where only that command's own unedited files are replaced.

A digest of each file that is written is kept in the user's state folder, so that the output holds
nothing but the results. If that record is lost, the files count as someone else's.
"""

import contextlib
import hashlib
import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from sonorant.base.errors import SonorantError, SonorantWarning
from sonorant.base.files import StrPath, check_writable, prefix_errors
from sonorant.base.outputs import AUDIO_SUFFIXES, check_distinct

_MOST_RECORDS = 1000


def _some(paths: list[Path]) -> str:
    return f"{paths[0]}" + (f" (and {len(paths) - 1} more)" if len(paths) > 1 else "")


class OutputFolder:
    """Checks, before any work, that `command` can write the files `names` in `folder`.

    None may be one of `inputs`. Unless `force`, none may replace a file that the command did not
    write or that has been edited, and audio is not put among such audio. With `one_run`, the first
    write removes the audio of the command's earlier runs.
    """

    def __init__(
        self,
        folder: StrPath,
        command: str,
        names: Iterable[StrPath],
        inputs: Iterable[StrPath | None] = (),
        *,
        force: bool = False,
        one_run: bool = False,
    ) -> None:
        import platformdirs

        self._folder = Path(folder)
        key = hashlib.sha256(os.fsencode(f"{command} {os.path.realpath(folder)}")).hexdigest()
        self._record = platformdirs.user_state_path("sonorant", False) / "outputs" / key[:32]
        self._digests: set[bytes] = set()
        with contextlib.suppress(OSError):
            self._digests = set(self._record.read_bytes().split())
        targets = [self._folder / name for name in names]
        with prefix_errors(folder):
            existing = [path for path in targets if os.path.lexists(path)]
            homes = {path.parent for path in targets if path.suffix in AUDIO_SUFFIXES}
            beside = {path for home in homes if home.is_dir() for path in home.iterdir()}
        for home in {self._folder, *(path.parent for path in targets)}:
            nearest = next(path for path in (home, *home.parents) if os.path.lexists(path))
            if not nearest.is_dir():
                raise SonorantError(f"{nearest}: this is a file, and a folder is needed")
            if not os.access(nearest, os.W_OK):
                raise SonorantError(f"{nearest}: no permission to write there")
        for path in existing:
            check_writable(path)
        check_distinct(targets, inputs)
        audio = (p for p in beside if p.suffix.lower() in AUDIO_SUFFIXES and p.name[0] != ".")
        present = [*existing, *sorted(set(audio) - set(existing))]
        unedited = {path for path in present if self._is_unedited(path)}
        if (foreign := [path for path in present if path not in unedited]) and not force:
            raise SonorantError(
                f"{_some(foreign)}: this exists, and is not known as the unedited output of "
                f"`{command}`, so nothing is overwritten. Name a new folder, or give --force"
            )
        self._stale = unedited if one_run else set()
        if one_run and (kept := sorted(set(foreign) - set(existing))):
            message = f"{_some(kept)} is not of this run, and is left in the folder"
            warnings.warn(message, SonorantWarning, stacklevel=2)

    def _digest(self, path: Path) -> bytes:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
        digest.update(os.fsencode(path.name))
        return digest.hexdigest()[:32].encode()

    def _is_unedited(self, path: Path) -> bool:
        with contextlib.suppress(OSError):
            plain = path.is_file() and not path.is_symlink()
            return bool(self._digests) and plain and self._digest(path) in self._digests
        return False

    def _remember(self, path: Path) -> None:
        if not self._record.exists():
            self._record.parent.mkdir(0o700, parents=True, exist_ok=True)
            for old in sorted(self._record.parent.iterdir(), key=os.path.getmtime)[:-_MOST_RECORDS]:
                old.unlink()
        if path.is_file() and (digest := self._digest(path)) not in self._digests:
            with self._record.open("ab") as record:
                record.write(digest + b"\n")

    @contextlib.contextmanager
    def writing(self, name: StrPath) -> Iterator[Path]:
        """Yield the path at which to write one of the files, and then record what it holds."""
        path = self._folder / name
        with prefix_errors(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        yield path
        with contextlib.suppress(OSError):
            self._remember(path)
        stale, self._stale = self._stale - {path}, set()
        for old in filter(self._is_unedited, stale):
            with prefix_errors(old):
                old.unlink()
