"""Finds a voice's file, and reads it in any format that is installed."""

import os
import pkgutil
from pathlib import Path
from typing import Any

from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, prefix_errors
from sonorant.model import voicefile
from sonorant.model.model import Model
from sonorant.plugging.assembly import DEFAULT
from sonorant.plugging.faults import blaming
from sonorant.plugging.registry import installed


def locate(source: StrPath | None) -> Path:
    """Find a voice's file. A file in the current folder wins over a bundled voice's name."""
    registry = installed()
    if source is None:
        return registry.voice(DEFAULT)
    if not os.path.isfile(source) and source in registry.names("voice"):
        return registry.voice(str(source))
    if not os.path.exists(source):
        bundled = ", ".join(registry.names("voice"))
        raise SonorantError(f"{source}: no such voice file. The bundled voices are: {bundled}.")
    return Path(source)


def call_format(suffix: str, target: str, *arguments: object) -> Any:
    """Run a plugin's reader or writer."""
    package = installed().find("format", suffix).package
    with blaming(f"the format {suffix} of the package {package}", target):
        return pkgutil.resolve_name(target)(*arguments)


def read_any(path: Path) -> Model:
    """Read the model in a voice file of any installed format."""
    with prefix_errors(path), path.open("rb") as file:
        head = file.read(64)
    formats = installed().formats()
    matching = [f for f in formats if head.startswith(f.magic)]
    if not head.startswith(b"PK"):
        matching += [f for f in formats if path.suffix.lower() == f.suffix]
    if matching:
        return call_format(matching[0].suffix, matching[0].reader, path)
    return voicefile.read_model(path)
