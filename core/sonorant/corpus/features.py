"""Recordings to examples: a transcript, and features that stay on disk."""

import collections
import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.audio.reading import read_audio
from sonorant.base.arrays import Floats
from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import prefix_errors
from sonorant.corpus.readers import Recording
from sonorant.corpus.screening import transcript_of
from sonorant.interfaces import Frontend, Vocoder
from sonorant.interfaces.example import SPAN, AudioFile, Example, write_features
from sonorant.model.streams import LOW_PASS, Features
from sonorant.plugging.faults import blaming_plugins, check_shape, wrong_result
from sonorant.running import cache
from sonorant.running.workers import Workers, batches

_CALIBRATION_RECORDINGS = 24
_MARGIN_SECONDS = 0.25
_SPEECH_DB = 30


def speech_span(samples: Floats, shift: int, margin: int, frames: int) -> tuple[int, int]:
    """The frames from a margin before the speech to a margin after it."""
    blocks = samples[: len(samples) // shift * shift].reshape(-1, shift).var(axis=1)
    power = np.convolve(blocks, np.ones(4), "same")
    loud = np.flatnonzero(power >= power.max() * 10 ** (-_SPEECH_DB / 10))
    return max(int(loud[0]) - margin, 0), min(int(loud[-1]) + 1 + margin, frames)


def _calibrate(recordings: Sequence[Recording], vocoder: Vocoder) -> Mapping[str, float]:
    audio = []
    for recording in recordings:
        with contextlib.suppress(SonorantError):
            audio.append(read_audio(recording.audio, vocoder.model.layout.rate))
    with blaming_plugins(type(vocoder)):
        return vocoder.calibrate(audio)


def _checked_frames(vocoder: Vocoder, features: Features) -> int:
    """The number of frames in what a vocoder measured, once that is held to its layout."""
    streams = vocoder.model.layout.streams
    # An imported voice may have a stream that no analysis measures.
    measured = [s for s in streams if s.kind != LOW_PASS or s.name in features]
    frames = len(features[measured[0].name]) if measured[0].name in features else 0
    for stream in measured:
        values = features.get(stream.name)
        check_shape(vocoder, f"{stream.name} features", values, (frames, stream.dims))
        if not stream.msd and np.isnan(features[stream.name]).any():
            raise wrong_result(vocoder, f"NaN in its analysis of {stream.name}")
    return frames


@attrs.frozen
class _Analysis:
    frontend: Frontend
    vocoder: Vocoder
    calibrations: Mapping[str, Mapping[str, float]]
    work: Path
    key: str
    trim: bool

    def __call__(self, recordings: Sequence[Recording]) -> list[Example | str]:
        """For each recording its example, or why it is left out."""
        results: list[Example | str] = []
        layout = self.vocoder.model.layout
        for recording in recordings:
            calibration = self.calibrations[recording.speaker]
            try:
                with prefix_errors(recording.audio), blaming_plugins():
                    transcript = transcript_of(recording, self.frontend, layout)
                    key = cache.digest(self.key, calibration, cache.file_digest(recording.audio))
                    path = cache.entry_path(self.work, "features", key, ".npz")
                    arrays = cache.read_arrays(path)
                    fresh = None if arrays else self._analyse(recording, calibration)
            except PluginError:
                raise
            except SonorantError as error:
                results.append(str(error))
                continue
            # Outside the `try`: a full disk is no reason to leave a recording out.
            if fresh:
                write_features(path, *fresh)
                arrays = {**fresh[0], SPAN: np.array(fresh[1])}
            assert arrays
            first, last = arrays.pop(SPAN).tolist()
            span = (first, last) if self.trim else (0, len(next(iter(arrays.values()))))
            source = AudioFile(recording.audio, layout.rate, layout.shift)
            results.append(
                Example(recording.name, recording.speaker, transcript, path, span, source=source)
            )
        return results

    def _analyse(
        self, recording: Recording, calibration: Mapping[str, float]
    ) -> tuple[Features, tuple[int, int]]:
        layout = self.vocoder.model.layout
        samples = read_audio(recording.audio, layout.rate)
        with blaming_plugins(type(self.vocoder)):
            features = self.vocoder.analyze(samples, calibration)
        frames = _checked_frames(self.vocoder, features)
        return features, speech_span(samples, layout.shift, layout.frames(_MARGIN_SECONDS), frames)


def _sharing(result: Example | str, known: dict[Any, Any]) -> Example | str:
    """The example with the slots that others have too, so that a word's phones are held once."""
    if isinstance(result, str):
        return result
    try:
        slots = tuple(known.setdefault(slot, slot) for slot in result.transcript.slots)
    except TypeError:
        # A front end may have given lists.
        return result
    return attrs.evolve(result, transcript=attrs.evolve(result.transcript, slots=slots))


def prepare_examples(
    recordings: Sequence[Recording],
    frontend: Frontend,
    vocoder: Vocoder,
    workers: Workers,
    work: Path,
    trim: bool,
) -> tuple[list[Example], list[str]]:
    """The examples, and a line for each recording that is left out.

    With `trim`, long silence at either end is cut, or the voice would learn to wait as long.
    """
    # A cluster's workers have another current folder.
    recordings = [attrs.evolve(r, audio=r.audio.absolute()) for r in recordings]
    by_speaker = collections.defaultdict(list)
    for recording in recordings:
        by_speaker[recording.speaker].append(recording)
    samples = [own[:: -(-len(own) // _CALIBRATION_RECORDINGS)] for own in by_speaker.values()]
    calibrations = dict(zip(by_speaker, workers.map(_calibrate, samples, vocoder), strict=True))
    # Vocoders that inherit one analysis share its features.
    analyser = next(cls for cls in type(vocoder).__mro__ if "analyze" in vars(cls))
    layout = attrs.evolve(vocoder.model.layout, states=1)
    options = vocoder.analysis_options()
    key = cache.digest(analyser.__name__, cache.code_digest(analyser), options, layout)
    analysis = _Analysis(frontend, vocoder, calibrations, work, key, trim)
    # Little comes back, so batches can be small enough to share a few recordings evenly.
    done = workers.map(analysis, batches(recordings, least=1), label="analysing")
    known: dict[Any, Any] = {}
    results = [_sharing(result, known) for batch in done for result in batch]
    examples = [result for result in results if isinstance(result, Example)]
    return examples, [result for result in results if isinstance(result, str)]
