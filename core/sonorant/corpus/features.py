"""Recordings to examples: a transcript, and features that stay on disk."""

import collections
import contextlib
import os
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
from sonorant.interfaces import Analyzer, Frontend, Vocoder
from sonorant.interfaces.example import SPAN, AudioFile, Example, write_features
from sonorant.model.model import Model
from sonorant.model.streams import LOW_PASS, Features, Layout
from sonorant.plugging.assembly import Selected, select
from sonorant.plugging.faults import blaming_plugins, check_shape, wrong_result
from sonorant.running import cache
from sonorant.running.keys import code_key, digest, file_digest
from sonorant.running.workers import Workers, batches

_CALIBRATION_RECORDINGS = 24
_MARGIN_SECONDS = 0.25
_SPEECH_DB = 30


def speech_span(samples: Floats, shift: int, margin: int, frames: int) -> tuple[int, int]:
    """Find the frames from a margin before the speech to a margin after it."""
    blocks = samples[: len(samples) // shift * shift].reshape(-1, shift).var(axis=1)
    power = np.convolve(blocks, np.ones(4), "same")
    loud = np.flatnonzero(power >= power.max() * 10 ** (-_SPEECH_DB / 10))
    return max(int(loud[0]) - margin, 0), min(int(loud[-1]) + 1 + margin, frames)


def build_analyzer(vocoder: Selected, model: Model) -> Analyzer:
    """Build the class from which a vocoder inherits its analysis, or else the vocoder itself."""
    source = next(c for c in vocoder.cls.__mro__ if vars(c).keys() & {"analyze", "calibrate"})
    is_apart = issubclass(source, Analyzer) and not issubclass(source, Vocoder)
    with blaming_plugins(vocoder.cls):
        return (source if is_apart else vocoder.cls)(vocoder.options, model)


def _calibrate(
    recordings: Sequence[Recording], analyzer: Analyzer, vocoder: type[Vocoder]
) -> Mapping[str, float]:
    audio = []
    for recording in recordings:
        with contextlib.suppress(SonorantError):
            audio.append(read_audio(recording.audio, analyzer.model.layout.rate))
    with blaming_plugins(vocoder):
        return analyzer.calibrate(audio)


def _checked_frames(vocoder: type[Vocoder], layout: Layout, features: Features) -> int:
    """Hold what a vocoder measured to its layout, and return the number of frames."""
    # An imported voice may have a stream that no analysis measures.
    measured = [s for s in layout.streams if s.kind != LOW_PASS or s.name in features]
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
    analyzer: Analyzer
    vocoder: type[Vocoder]
    calibrations: Mapping[str, Mapping[str, float]]
    work: Path
    key: str
    trim: bool

    def __call__(self, recordings: Sequence[Recording]) -> list[Example | str]:
        """Give each recording its example, or say why it is left out."""
        results: list[Example | str] = []
        layout = self.analyzer.model.layout
        for recording in recordings:
            calibration = self.calibrations[recording.speaker]
            try:
                with prefix_errors(recording.audio), blaming_plugins():
                    transcript = transcript_of(recording, self.frontend, layout)
                    content = file_digest(recording.audio)
                    source = AudioFile(recording.audio, layout.rate, layout.shift, content)
                    key = digest(self.key, calibration, content)
                    path = cache.entry_path(self.work, "features", key, ".npz")
                    arrays = cache.read_arrays(path)
                fresh = None if arrays else self._analyse(source, calibration)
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
            results.append(
                Example(recording.name, recording.speaker, transcript, path, span, source=source)
            )
        return results

    def _analyse(
        self, source: AudioFile, calibration: Mapping[str, float]
    ) -> tuple[Features, tuple[int, int]]:
        layout = self.analyzer.model.layout
        samples = source.read()
        with prefix_errors(source.path), blaming_plugins(self.vocoder):
            features = self.analyzer.analyze(samples, calibration)
            frames = _checked_frames(self.vocoder, layout, features)
        return features, speech_span(samples, layout.shift, layout.frames(_MARGIN_SECONDS), frames)


def _sharing(result: Example | str, known: dict[Any, Any]) -> Example | str:
    """Share an example's slots with the others, so that a word's phones are held once."""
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
    model: Model,
    workers: Workers,
    work: Path,
    trim: bool,
) -> tuple[list[Example], list[str]]:
    """Analyse recordings for a voice. Return the examples, and a line for each that is left out.

    With `trim`, long silence at either end is cut, or the voice would learn to wait as long.
    """
    # A cluster's workers have another current folder.
    recordings = [attrs.evolve(r, audio=r.audio.absolute()) for r in recordings]
    by_speaker = collections.defaultdict(list)
    for recording in recordings:
        by_speaker[recording.speaker].append(recording)
    samples = [every[:: -(-len(every) // _CALIBRATION_RECORDINGS)] for every in by_speaker.values()]
    vocoder = select("vocoder", model.config.choices["vocoder"], model.packages)
    analyzer = build_analyzer(vocoder, model)
    calibrated = workers.map(_calibrate, samples, analyzer, vocoder.cls)
    calibrations = dict(zip(by_speaker, calibrated, strict=True))
    if (code := code_key(type(analyzer))) is None:
        # Features from unknown code last only for this run, and match no earlier stage.
        code, work = os.urandom(16).hex(), workers.folder or work
    key = digest(code, analyzer.analysis_options(), attrs.evolve(model.layout, states=1))
    analysis = _Analysis(frontend, analyzer, vocoder.cls, calibrations, work, key, trim)
    # Little comes back, so batches can be small enough to share a few recordings evenly.
    done = workers.map(analysis, batches(recordings, least=1), label="analysing")
    known: dict[Any, Any] = {}
    results = [_sharing(result, known) for batch in done for result in batch]
    examples = [result for result in results if isinstance(result, Example)]
    return examples, [result for result in results if isinstance(result, str)]
