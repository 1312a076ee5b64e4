"""The corpus on disk: `KEY.flac` beside `KEY.txt`, and a hidden folder for everything else."""

import contextlib
import io
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import soundfile

from sonorant.api import (
    Floats,
    SonorantError,
    StrPath,
    prefix_errors,
    read_bytes,
    read_text,
    write_bytes,
)
from sonorant.audio import SUFFIXES
from sonorant.corpus import Recording, read_corpus

_PROBE = "sonorant-probe"
_MAX_BYTES = 256 << 20


def flac(samples: Floats, rate: int) -> bytes:
    """Encode `(samples,)` as a 24-bit FLAC file."""
    soundfile.write(file := io.BytesIO(), samples.clip(-1, 1), rate, "PCM_24", format="FLAC")
    return file.getvalue()


class Folder:
    """A corpus being recorded. No audio is deleted: a take that leaves goes to `.record/takes`."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(os.path.abspath(path))
        self._hidden = self.path / ".record"
        self.spares, self._staged = self._hidden / "takes", self._hidden / "staged"
        if self.path.exists() and not self.path.is_dir():
            raise SonorantError(f"{path}: a corpus is a folder, and this is a file")

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Make the folder, keep other recorders out, and finish any write that was cut short."""
        with prefix_errors(self.path):
            self.spares.mkdir(parents=True, exist_ok=True)
            self._staged.mkdir(exist_ok=True)
            try:
                lock = filelock.FileLock(self._hidden / "lock").acquire(timeout=0)
            except filelock.Timeout:
                raise SonorantError("it is being recorded into already") from None
        with lock:
            for audio in sorted(self._staged.glob("take-*.flac")):
                self._publish(audio)
            yield

    def note(self, name: str) -> dict[str, Any]:
        """Read what `write_note` stored under this name, if anything."""
        if not (path := self._hidden / f"{name}.json").exists():
            return {}
        with contextlib.suppress(ValueError, RecursionError):
            if isinstance(content := json.loads(read_text(path)), dict):
                return content
        raise SonorantError(f"{path}: it is damaged. Remove it to go on: no take is lost")

    def write_note(self, name: str, content: dict[str, Any]) -> None:
        text = json.dumps(content, indent=1, ensure_ascii=False)
        write_bytes(self._hidden / f"{name}.json", text.encode(errors="backslashreplace") + b"\n")

    def audio(self, key: str) -> Path:
        return self.path / f"take-{key}.flac"

    def recordings(self) -> list[Recording]:
        """List the folder's recordings, oldest first."""
        try:
            found = read_corpus(self.path).recordings
        except SonorantError:
            # Having no recordings is no fault, but one text that is not UTF-8 would hide them all.
            for text in self.path.glob("[!.]*.txt"):
                if any(text.with_suffix(suffix).exists() for suffix in SUFFIXES):
                    read_text(text)
            return []
        return sorted(found, key=lambda recording: recording.audio.stat().st_mtime_ns)

    def check_layout(self) -> None:
        """Raise unless a new take would be read, and as the same speaker's as all the rest."""
        if self.path.exists() and (cause := self._obstacle(len(self.recordings()))):
            raise SonorantError(
                f"{self.path}: {cause}. Record into another folder. `train` takes several, and "
                "folders of one name are one speaker"
            )

    def _obstacle(self, count: int) -> str | None:
        """Say why a take cannot be added, by reading links to the files and one trial take."""
        with tempfile.TemporaryDirectory() as temporary:
            (mirror := Path(temporary, self.path.name or "corpus")).mkdir()
            with prefix_errors(self.path):
                children = list(self.path.iterdir())
            for child in children:
                try:
                    (mirror / child.name).symlink_to(child)
                except OSError:
                    # Windows lets few users make links.
                    if not child.name.startswith("."):
                        copy = shutil.copytree if child.is_dir() else shutil.copyfile
                        with prefix_errors(child):
                            copy(child, mirror / child.name)
            soundfile.write(mirror / f"{_PROBE}.flac", [0.1, -0.1] * 8000, 16000)
            (mirror / f"{_PROBE}.txt").write_text("A take.")
            seen: tuple[Recording, ...] = ()
            with contextlib.suppress(SonorantError):
                seen = read_corpus(mirror).recordings
        if len(seen) <= count or _PROBE not in (recording.audio.stem for recording in seen):
            return (
                "it has a list of texts, such as metadata.csv or prompts.txt, so a take with its "
                "text beside it would be left out"
            )
        if len({recording.speaker for recording in seen}) > 1:
            return "its recordings are other speakers', or in folders of their own"
        return None

    def set_aside(self, key: str, text: str, audio: bytes) -> Path:
        """Store a take outside the corpus, under a name that no other has had."""
        names = (self.spares / f"take-{key}-{number}.flac" for number in itertools.count(1))
        path = next(name for name in names if not name.exists())
        write_bytes(path.with_suffix(".txt"), f"{text}\n".encode())
        write_bytes(path, audio)
        return path

    def keep(self, key: str, text: str, audio: bytes) -> None:
        """Make this the prompt's take in the corpus. Any earlier one is set aside first."""
        target = self.audio(key)
        if target.exists():
            # Its text may have been corrected by hand.
            beside = target.with_suffix(".txt")
            old = read_text(beside).strip() if beside.exists() else text
            self.set_aside(key, old, read_bytes(target, _MAX_BYTES))
        staged = self._staged / target.name
        write_bytes(staged.with_suffix(".txt"), f"{text}\n".encode())
        write_bytes(staged, audio)
        self._publish(staged)

    def _publish(self, audio: Path) -> None:
        """Move a staged pair into the corpus. The audio goes last, so it marks unfinished work."""
        with prefix_errors(self.path):
            for path in (audio.with_suffix(".txt"), audio):
                if path.exists():
                    os.replace(path, self.path / path.name)
