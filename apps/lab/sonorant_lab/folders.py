"""The audio files of a folder that need not be a corpus."""

import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

from sonorant.api import SonorantError, SonorantWarning, prefix_errors
from sonorant.audio import SUFFIXES

_HIDDEN = (".", "__MACOSX")


def name_order(name: object) -> list[str | int]:
    """Return a key that sorts numbers by value, so that 2.wav comes before 10.wav."""
    pieces = re.split(r"([0-9]+)", str(name).casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _audio_among(folder: Path, names: Iterable[str]) -> list[Path]:
    """Pick one audio file for each stem: the one in the best format."""
    paths = [folder / name for name in sorted(names) if not name.startswith(_HIDDEN)]
    audio = [path for path in paths if path.suffix.lower() in SUFFIXES and not path.is_dir()]
    best: dict[str, Path] = {}
    for path in sorted(audio, key=lambda path: SUFFIXES.index(path.suffix.lower())):
        if (kept := best.setdefault(path.stem, path)) != path:
            warnings.warn(f"{path}: left out in favour of {kept.name}", SonorantWarning, 2)
    return list(best.values())


def audio_files(folder: Path) -> list[Path]:
    """List the audio in a folder or, if it has none, in the folders below it, in name order."""
    with prefix_errors(folder):
        files = _audio_among(folder, os.listdir(folder))
    if not files:
        seen = set()
        for parent, children, names in os.walk(folder, followlinks=True):
            if (real := os.path.realpath(parent)) in seen:
                children.clear()
                continue
            seen.add(real)
            children[:] = sorted(name for name in children if not name.startswith(_HIDDEN))
            files += _audio_among(Path(parent), names)
    if not files:
        raise SonorantError(f"{folder}: there is no audio. The formats are {', '.join(SUFFIXES)}")
    return sorted(files, key=lambda path: [*map(name_order, (*path.parent.parts, path.stem))])
