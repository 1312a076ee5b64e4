"""Values that wait on disk, so that a process holds and sends only their addresses."""

import hashlib
import os
import pickle
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors


def new_file(folder: Path, suffix: str) -> Path:
    """Pick a name that no other process does, even one that repeats a dead worker's task."""
    return folder / f"{os.urandom(8).hex()}{suffix}"


def _digest(content: bytes | memoryview) -> bytes:
    return hashlib.blake2b(content, digest_size=16).digest()


@attrs.frozen
class Stored:
    """A pickled value in a scratch folder. Any worker can load it until the run ends.

    The address holds the pickle's hash, so nothing that another writer puts there is ever run.
    """

    path: Path
    offset: int
    size: int
    digest: bytes

    @classmethod
    def all(cls, values: Iterable[Any], folder: Path) -> list["Stored"]:
        """Write the values to one file, one at a time."""
        import cloudpickle

        stored = []
        with prefix_errors(path := new_file(folder, ".pickle")):
            file = path.open("wb", buffering=0)
        with file:
            # An error that is raised while a value is made is not this file's.
            for value in values:
                content = memoryview(cloudpickle.dumps(value))
                stored.append(cls(path, file.tell(), len(content), _digest(content)))
                with prefix_errors(path):
                    while content:
                        content = content[file.write(content) :]
        return stored

    @classmethod
    def of(cls, value: Any, folder: Path) -> "Stored":
        return cls.all([value], folder)[0]

    def load(self) -> Any:
        with prefix_errors(self.path), self.path.open("rb") as file:
            file.seek(self.offset)
            if _digest(content := file.read(self.size)) != self.digest:
                raise SonorantError("something else has changed this file. Run again.")
        return pickle.loads(content)
