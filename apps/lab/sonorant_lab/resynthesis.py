"""Recordings through a voice's vocoder: analysed into its streams, and spoken again."""

import collections
import contextlib
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from sonorant import Speech, Voice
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
    check_outputs,
    override_pairs,
    prefix_errors,
    progress,
    source_files,
)
from sonorant.audio import amplified, format_of, probe, read_audio
from sonorant.speaking import as_voice
from sonorant_lab.folders import audio_files

_CALIBRATION_RECORDINGS = 24
_KEYS_WITH_EFFECT = ("vocoder", "seed")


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


def _at_level(samples: Floats, level: float, rate: int) -> Floats:
    """Scale samples to the standard deviation `level`, and limit any peak past full scale."""
    if not samples.std():
        return samples
    # From half of full scale, so that the limiter sees a gain well over 1 wherever it must act.
    samples = samples / (2 * np.abs(samples).max())
    with warnings.catch_warnings(action="ignore", category=SonorantWarning):
        return amplified(samples, np.full(len(samples), level / samples.std()), rate)


def _spoken_again(
    voice: Voice, path: Path, samples: Floats, calibration: Mapping[str, float]
) -> Speech:
    with prefix_errors(path), blaming_plugins(type(voice.vocoder)):
        features = _with_low_pass(voice, voice.vocoder.analyze(samples, calibration))
        made = voice.vocode(features).samples[: len(samples)].astype(float)
    made = _at_level(np.pad(made, (0, len(samples) - len(made))), samples.std(), voice.rate)
    if made.std() < samples.std() * 10 ** (-1 / 20):
        message = f"{path}: the result is over 1 dB quieter than the recording"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    return Speech(made.astype(np.float32), voice.rate)


def _targets(source: Path, output: Path) -> dict[Path, Path]:
    """Map each recording of a folder to the name of its result."""
    if output.exists() and not output.is_dir():
        raise SonorantError(f"{output}: this is a file, and a folder of audio needs a folder")
    files = audio_files(source)
    folders = {parent for path in files for parent in path.parents} - set(source.parents)
    if Path(os.path.realpath(output)) in {folder.resolve() for folder in folders}:
        raise SonorantError(f"{output}: the input is in this folder. Give another")
    return {path: path.relative_to(source).with_suffix(".wav") for path in files}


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
    a warning. Audio in `output` that this did not write, or that was edited, is refused unless
    `force`. An input is never overwritten.
    """
    source, output, overrides = Path(source), Path(output), override_pairs(overrides)
    if not source.exists():
        raise SonorantError(f"{source}: no such file or folder")
    targets = _targets(source, output) if source.is_dir() else {source: output}
    inputs, folder = [*targets, *source_files(voice, overrides)], None
    if source.is_dir():
        folder = OutputFolder(output, "vocode", targets.values(), inputs, force=force)
    else:
        check_outputs([(output, "audio")], inputs, force)
        format_of(output)
    voice = as_voice(voice, overrides)
    for key, _ in overrides:
        if key.partition(".")[0].lower() not in _KEYS_WITH_EFFECT:
            raise SonorantError(f"setting {key} would do nothing: only the vocoder and seed count")
    speakers = collections.defaultdict(list)
    for path in targets:
        speakers[path.parent].append(path)
    calibrations: dict[Path, Mapping[str, float]] = {}
    written = []
    for path, target in progress(targets.items(), "vocoding", "file"):
        try:
            samples = _read(path, voice.rate)
        except SonorantError as error:
            if len(targets) == 1:
                raise
            warnings.warn(f"left out {error}", SonorantWarning, stacklevel=2)
            continue
        if path.parent not in calibrations:
            calibrations[path.parent] = _calibrate(voice, speakers[path.parent])
        speech = _spoken_again(voice, path, samples, calibrations[path.parent])
        with folder.writing(target) if folder else contextlib.nullcontext(target) as result:
            speech.save(result, force=force)
        written.append(result)
    if not written:
        raise SonorantError(f"{source}: no recording can be used")
    return written
