"""Opening a voice by name or from a file, and the other formats that plugins add."""

import logging
import os
import pkgutil
import warnings
from pathlib import Path
from typing import Any

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.base.files import StrPath, check_writable, prefix_errors
from sonorant.interfaces import Frontend
from sonorant.model import voicefile
from sonorant.model.config import Overrides
from sonorant.model.model import Model
from sonorant.plugging.assembly import DEFAULT, select
from sonorant.plugging.faults import blaming, blaming_plugins
from sonorant.plugging.registry import installed
from sonorant.speaking.lexicon import reconfigured, with_overrides
from sonorant.speaking.voice import Speaker, Voice


def locate(source: StrPath | None) -> Path:
    """The file of a voice. A file in the current folder wins over a bundled voice's name."""
    registry = installed()
    if source is None:
        return registry.voice(DEFAULT)
    if not os.path.isfile(source) and source in registry.names("voice"):
        return registry.voice(str(source))
    if not os.path.exists(source):
        bundled = ", ".join(registry.names("voice"))
        raise SonorantError(f"{source}: no such voice file. The bundled voices are: {bundled}.")
    return Path(source)


def _call_format(suffix: str, target: str, *arguments: object) -> Any:
    """Run a plugin's reader or writer."""
    package = installed().find("format", suffix).package
    with blaming(f"the format {suffix} of the package {package}", target):
        return pkgutil.resolve_name(target)(*arguments)


def read_any(path: Path) -> Model:
    """The model in a voice file of any installed format."""
    with prefix_errors(path), path.open("rb") as file:
        head = file.read(64)
    formats = installed().formats()
    matching = [f for f in formats if head.startswith(f.magic)]
    if not head.startswith(b"PK"):
        matching += [f for f in formats if path.suffix.lower() == f.suffix]
    if matching:
        return _call_format(matching[0].suffix, matching[0].reader, path)
    return voicefile.read_model(path)


def load(voice: StrPath | None = None, overrides: Overrides = ()) -> Voice:
    """Open a voice file or a bundled voice. `overrides` are as `--set` on the command line."""
    path = locate(voice)
    model = reconfigured(read_any(path), overrides)
    with prefix_errors(path if voice else "the bundled voice"), voicefile.reporting_damage():
        return Voice(model)


def as_voice(voice: Voice | StrPath | None, overrides: Overrides = ()) -> Voice:
    """A voice that is open already, or one to open."""
    if isinstance(voice, Voice):
        return voice.configured(overrides) if overrides else voice
    return load(voice, overrides)


def check_reads_text(voice: Voice) -> None:
    """Raise if the front end cannot read text here, as when its library is not installed."""
    with warnings.catch_warnings(action="ignore"), blaming_plugins(type(voice.frontend)):
        list(voice.frontend.utterances("a"))


def bundled_voices(overrides: Overrides = ()) -> dict[str, Voice]:
    """Open the default voice, and then each other one that can speak here with these settings."""
    names = (name for name in installed().names("voice") if name != DEFAULT)
    voices: dict[str, Voice] = {}
    for name in sorted(names, key=lambda name: locate(name) != locate(None)):
        try:
            check_reads_text(voice := load(name, overrides))
            voices[name] = voice
        except SonorantError as error:
            if not voices:
                raise
            logging.getLogger("sonorant").info("the voice %s is not offered: %s", name, error)
    return voices


def load_frontend(voice: Voice | StrPath | None = None, overrides: Overrides = ()) -> Frontend:
    """A voice's front end alone, so `overrides` may name one that it was not trained with."""
    model = with_overrides(
        voice.model if isinstance(voice, Voice) else read_any(locate(voice)), overrides
    )
    selected = select("frontend", model.config.choices["frontend"], model.packages)
    selected.check(model.layout)
    with voicefile.reporting_damage():
        return selected.build(model)


def export(
    voice: Voice | StrPath | None,
    output: StrPath,
    *,
    overrides: Overrides = (),
    speaker: Speaker = None,
) -> None:
    """Write a voice in the format that the suffix of `output` names: `.voice`, or a plugin's."""
    writers = {f.suffix: f.writer for f in installed().formats() if f.writer}
    if (suffix := Path(output).suffix.lower()) not in (known := [*writers, ".voice"]):
        raise unknown_name_error("kind of voice file", suffix, known)
    check_writable(output)
    model = as_voice(voice, overrides).as_speaker(speaker).model
    if suffix == ".voice":
        voicefile.write_model(model, output)
    else:
        _call_format(suffix, writers[suffix], model, Path(output))
