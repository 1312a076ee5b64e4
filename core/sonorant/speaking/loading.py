"""Opens a voice by name or from a file, and exports one."""

import logging
import os
from pathlib import Path

import attrs

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.base.files import StrPath, prefix_errors
from sonorant.base.outputs import check_outputs
from sonorant.interfaces import Frontend
from sonorant.model import voicefile
from sonorant.model.config import Overrides, override_pairs
from sonorant.plugging.assembly import DEFAULT, select
from sonorant.plugging.registry import installed
from sonorant.speaking.frontends import check_reads_text
from sonorant.speaking.languages import in_language, voice_for
from sonorant.speaking.lexicon import reconfigured, with_overrides
from sonorant.speaking.sources import call_format, locate, read_any
from sonorant.speaking.voice import Speaker, Voice


def load(
    voice: StrPath | None = None, overrides: Overrides = (), *, language: str | None = None
) -> Voice:
    """Open a voice file or a bundled voice. `overrides` are as `--set` on the command line.

    `language` picks a bundled voice if none is named, and otherwise has that voice read it.
    """
    path = locate(voice if voice is not None or language is None else voice_for(language))
    model = in_language(reconfigured(read_any(path), overrides), language)
    with prefix_errors(path if voice else "the bundled voice"), voicefile.reporting_damage():
        return Voice(model)


def as_voice(voice: Voice | StrPath | None, overrides: Overrides = ()) -> Voice:
    """Open a voice unless it is open already, and apply the overrides."""
    if isinstance(voice, Voice):
        return voice.configured(overrides) if overrides else voice
    return load(voice, overrides)


def source_files(voice: Voice | StrPath | None, overrides: Overrides = ()) -> list[StrPath]:
    """List the files that a voice may read: its own, and those that an override names.

    A folder stands for the label files in it.
    """
    named: list[StrPath] = []
    for _, value in override_pairs(overrides):
        if isinstance(value, str | os.PathLike) and os.path.exists(value):
            named += Path(value).glob("*.lab") if os.path.isdir(value) else [Path(value)]
    return named if isinstance(voice, Voice) else [locate(voice), *named]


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
    """Open a voice's front end alone. `overrides` may name one that it was not trained with."""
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
    overrides = override_pairs(overrides)
    # Core cannot tell a plugin's format by its content, so there the file's true name counts.
    is_alike = suffix in writers and os.path.realpath(output).lower().endswith(suffix)
    check_outputs([(output, "a voice")], source_files(voice, overrides), is_alike or None)
    model = as_voice(voice, overrides).as_speaker(speaker).model
    if suffix == ".voice":
        voicefile.write_model(model, output)
    else:
        # The config names a lexicon that was asked for, so a format with no room can refuse it.
        config = model.config.overridden(pair for pair in overrides if pair[0].lower() == "lexicon")
        call_format(suffix, writers[suffix], attrs.evolve(model, config=config), Path(output))
