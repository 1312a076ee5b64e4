"""Recordings to the streams of a voice's vocoder."""

import collections
import contextlib
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from sonorant import Voice
from sonorant.api import (
    LOW_PASS,
    Features,
    Floats,
    OutputFolder,
    Overrides,
    Phones,
    SonorantError,
    SonorantWarning,
    StrPath,
    blaming_plugins,
    override_pairs,
    prefix_errors,
    progress,
    source_files,
    unknown_name_error,
    write_bytes,
)
from sonorant.audio import probe, read_audio
from sonorant.speaking import as_voice
from sonorant_lab.folders import audio_files
from sonorant_lab.stream_files import FORMATS, LAYOUT_FILE, format_of_folder, layout_text

_CALIBRATION_RECORDINGS = 24
_KEYS_WITH_EFFECT = ("vocoder", "seed")


def vocoder_voice(voice: Voice | StrPath | None, overrides: Overrides) -> Voice:
    """Open a voice for its vocoder, and refuse a setting of anything else."""
    voice = as_voice(voice, overrides)
    for key, _ in override_pairs(overrides):
        if key.partition(".")[0].lower() not in _KEYS_WITH_EFFECT:
            raise SonorantError(f"setting {key} would do nothing: only the vocoder and seed count")
    return voice


def _read(path: Path, rate: int) -> Floats:
    with prefix_errors(path):
        probe(path)
        return read_audio(path, rate)


def _calibrate(voice: Voice, files: Sequence[Path]) -> Mapping[str, float]:
    """Calibrate the analysis on files spread evenly over one speaker's, as training does."""
    takes = []
    for path in files[:: -(-len(files) // _CALIBRATION_RECORDINGS)]:
        with contextlib.suppress(SonorantError):
            takes.append(_read(path, voice.rate))
    with blaming_plugins(type(voice.vocoder)):
        return voice.vocoder.calibrate(takes)


def _with_low_pass(voice: Voice, features: Features) -> Features:
    """Add an imported voice's own low-pass filter to the features, as no analysis measures it."""
    stream = voice.model.layout.find(LOW_PASS)
    if stream is None or stream.name in features:
        return features
    phones = Phones.ask(voice.model.questions, voice.frontend.labels("a"))
    taps = voice.generate(phones, voice.duration.durations(phones))[stream.name].mean(axis=0)
    return {**features, stream.name: np.tile(taps, (len(next(iter(features.values()))), 1))}


def analysed(voice: Voice, files: Iterable[Path]) -> Iterator[tuple[Path, Floats, Features]]:
    """Yield each file with its samples and streams. One folder's count as one speaker's.

    Of several files, one that cannot be read is left out with a warning.
    """
    speakers, calibrations = collections.defaultdict(list), dict[Path, Mapping[str, float]]()
    for path in (files := list(files)):
        speakers[path.parent].append(path)
    for path in progress(files, "analysing", "file"):
        try:
            samples = _read(path, voice.rate)
        except SonorantError as error:
            if len(files) == 1:
                raise
            warnings.warn(f"left out {error}", SonorantWarning, stacklevel=3)
            continue
        if path.parent not in calibrations:
            calibrations[path.parent] = _calibrate(voice, speakers[path.parent])
        with prefix_errors(path), blaming_plugins(type(voice.vocoder)):
            features = voice.vocoder.analyze(samples, calibrations[path.parent])
            features = _with_low_pass(voice, features)
        yield path, samples, features


def stems_of(source: Path, output: Path) -> dict[Path, Path]:
    """Map each recording of a folder to its name in `output`, without a suffix."""
    if output.exists() and not output.is_dir():
        raise SonorantError(f"{output}: this is a file, and a folder of audio needs a folder")
    files = audio_files(source)
    folders = {parent for path in files for parent in path.parents} - set(source.parents)
    if Path(os.path.realpath(output)) in {folder.resolve() for folder in folders}:
        raise SonorantError(f"{output}: the input is in this folder. Give another")
    return {path: path.relative_to(source).with_suffix("") for path in files}


def analyse(
    source: StrPath,
    output: StrPath,
    *,
    voice: Voice | StrPath | None = None,
    format: str = "npz",
    overrides: Overrides = (),
    force: bool = False,
) -> list[Path]:
    """Write the streams of a recording, or of a folder's, into the folder `output`.

    They are those of the voice's vocoder, at the recording's own level. `format` is `npz`, `sptk`
    or `praat`. `layout.json` says what the numbers mean. Return the files of streams.
    """
    source, output, overrides = Path(source), Path(output), override_pairs(overrides)
    if format not in FORMATS:
        raise unknown_name_error("format", format, FORMATS)
    if not source.exists():
        raise SonorantError(f"{source}: no such file or folder")
    stems = stems_of(source, output) if source.is_dir() else {source: Path(source.stem)}
    inputs, voice = [*stems, *source_files(voice, overrides)], vocoder_voice(voice, overrides)
    layout, chosen = voice.model.layout, FORMATS[format]
    if not all(re.fullmatch(r"[\w-]+", stream.name) for stream in layout.streams):
        raise SonorantError("a stream's name cannot be the suffix of a file")
    # One layout describes the whole folder, so earlier files must have the same.
    if (output / LAYOUT_FILE).exists() and format_of_folder(output, layout) is not chosen:
        raise SonorantError(f"{output}: this holds streams in another format. Give another folder")
    names = [f"{stem}{suffix}" for stem in stems.values() for suffix in chosen.suffixes(layout)]
    folder = OutputFolder(output, "analyse", [LAYOUT_FILE, *names], inputs, force=force)
    written = []
    for path, _, features in analysed(voice, stems):
        for suffix, content in chosen.files(features, layout):
            with folder.writing(f"{stems[path]}{suffix}") as target:
                write_bytes(target, content)
            written.append(target)
    if not written:
        raise SonorantError(f"{source}: no recording can be used")
    with folder.writing(LAYOUT_FILE) as target:
        write_bytes(target, layout_text(layout, format).encode())
    return written
