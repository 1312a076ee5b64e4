"""Recordings, or the streams that `analyse` wrote of them, through a voice's vocoder."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from sonorant import Speech, Voice
from sonorant.api import (
    Features,
    Floats,
    OutputFolder,
    Overrides,
    SonorantError,
    SonorantWarning,
    StrPath,
    blaming_plugins,
    check_outputs,
    loudness_gain,
    override_pairs,
    prefix_errors,
    progress,
    source_files,
)
from sonorant.audio import SUFFIXES, amplified, format_of
from sonorant_lab.analysis import analysed, stems_of, vocoder_voice
from sonorant_lab.stream_files import LAYOUT_FILE, format_of_folder


def _at_level(samples: Floats, level: float, rate: int) -> Floats:
    """Scale samples to the standard deviation `level`, and limit any peak past full scale."""
    if not samples.std():
        return samples
    # From half of full scale, so that the limiter sees a gain well over 1 wherever it must act.
    samples = samples / (2 * np.abs(samples).max())
    with warnings.catch_warnings(action="ignore", category=SonorantWarning):
        return amplified(samples, np.full(len(samples), level / samples.std()), rate)


def _spoken_again(voice: Voice, path: Path, samples: Floats, features: Features) -> Speech:
    with prefix_errors(path), blaming_plugins(type(voice.vocoder)):
        made = voice.vocode(features).samples[: len(samples)].astype(float)
    made = _at_level(np.pad(made, (0, len(samples) - len(made))), samples.std(), voice.rate)
    if made.std() < samples.std() * 10 ** (-1 / 20):
        message = f"{path}: the result is over 1 dB quieter than the recording"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    return Speech(made.astype(np.float32), voice.rate)


def _stream_folder(source: Path) -> Path | None:
    """Find the folder that `analyse` wrote, if `source` is one or is a file of streams in one."""
    if source.suffix.lower() in SUFFIXES and not source.is_dir():
        return None
    folders = [source] if source.is_dir() else source.parents
    return next((folder for folder in folders if (folder / LAYOUT_FILE).is_file()), None)


def _stream_stems(source: Path, folder: Path, voice: Voice) -> list[Path]:
    suffixes = format_of_folder(folder, voice.model.layout).suffixes(voice.model.layout)
    files = [source] if source.is_file() else sorted(source.rglob("*"))
    stems = {
        path.with_name(path.name.removesuffix(suffix)): None
        for path in files
        for suffix in suffixes
        if path.name.endswith(suffix) and not path.name.startswith(".")
    }
    if not stems:
        raise SonorantError(f"{source}: streams end in {', '.join(suffixes)}, and there are none")
    return list(stems)


def _from_streams(
    voice: Voice, folder: Path, stems: Mapping[Path, Path]
) -> Iterator[tuple[Path, Speech]]:
    """Speak stored streams at their own level, and not at the voice's."""
    format = format_of_folder(folder, voice.model.layout)
    for stem in progress(stems, "vocoding", "file"):
        features = format.features(stem, voice.model.layout)
        with prefix_errors(stem), blaming_plugins(type(voice.vocoder)):
            made = voice.vocode(features).samples.astype(float)
        made = _at_level(made, made.std() / loudness_gain(voice.model), voice.rate)
        yield stem, Speech(made.astype(np.float32), voice.rate)


def resynthesize(
    source: StrPath,
    output: StrPath,
    *,
    voice: Voice | StrPath | None = None,
    overrides: Overrides = (),
    force: bool = False,
) -> list[Path]:
    """Analyse recordings with a voice's vocoder, speak them again, and return the files written.

    Each is as long and as loud as its recording, in mono at the voice's rate. If `source` is a
    folder then so is `output`, which gets a WAV file under each recording's name. The files of one
    folder are calibrated together as one speaker's, and one that cannot be read is left out with
    a warning. `source` may also be a folder that `analyse` wrote, or a file in one. Audio in
    `output` that this did not write, or that was edited, is refused unless `force`. An input is
    never overwritten.
    """
    source, output, overrides = Path(source), Path(output), override_pairs(overrides)
    if not source.exists():
        raise SonorantError(f"{source}: no such file or folder")
    inputs, voice = [source, *source_files(voice, overrides)], vocoder_voice(voice, overrides)
    if streams := _stream_folder(source):
        stems = {stem: stem.relative_to(streams) for stem in _stream_stems(source, streams, voice)}
        spoken = _from_streams(voice, streams, stems)
    else:
        stems = stems_of(source, output) if source.is_dir() else {source: output}
        spoken = ((row[0], _spoken_again(voice, *row)) for row in analysed(voice, stems))
    folder, written = None, []
    if source.is_dir():
        names = [f"{stem}.wav" for stem in stems.values()]
        folder = OutputFolder(output, "vocode", names, [*stems, *inputs[1:]], force=force)
    else:
        check_outputs([(output, "audio")], inputs, force)
        format_of(output)
    for path, speech in spoken:
        name = f"{stems[path]}.wav"
        with folder.writing(name) if folder else contextlib.nullcontext(output) as result:
            speech.save(result, force=force)
        written.append(result)
    if not written:
        raise SonorantError(f"{source}: no recording can be used")
    return written
