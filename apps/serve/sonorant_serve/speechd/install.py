"""Putting the module where Speech Dispatcher looks for a user's own."""

import os
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from sonorant.api import prefix_errors, read_bytes, write_bytes

_NAME = "sd_sonorant"


def _folder(variable: str, default: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / default)


def install(arguments: Sequence[str]) -> Path:
    """Write the program that runs `sonorant speechd` with these arguments, and return its path."""
    folder = _folder("XDG_DATA_HOME", ".local/share").parent / "libexec/speech-dispatcher-modules"
    with prefix_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        # Speech Dispatcher looks there by way of this folder.
        _folder("XDG_DATA_HOME", ".local/share").mkdir(exist_ok=True)
    # The shell sees this one line. Text comes later, on standard input, straight to Python.
    command = shlex.join([sys.executable, "-P", "-m", "sonorant", "speechd", *arguments])
    write_bytes(path := folder / _NAME, os.fsencode(f"#!/bin/sh\nexec {command}\n"))
    path.chmod(0o755)
    return path


def missing_line(program: Path) -> tuple[Path, str] | None:
    """Return the config and the line to add to it, if it lists its modules and lacks ours."""
    personal = _folder("XDG_CONFIG_HOME", ".config") / "speech-dispatcher/speechd.conf"
    for config in (personal, Path("/etc/speech-dispatcher/speechd.conf")):
        if config.is_file():
            # Its comments may be in any encoding, and the lines sought are ASCII.
            text = read_bytes(config, 1 << 20).decode(errors="replace")
            listed = re.findall(r"(?m)^\s*AddModule\s.*", text)
            if listed and not any(_NAME in line for line in listed):
                return config, f'AddModule "sonorant" "{program}" ""'
            break
    return None
