"""Recordings to examples: a transcript, and features that stay on disk."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import prefix_errors
from sonorant.corpus.screening import fewest_phones
from sonorant.corpus.takes import Take, by_speaker
from sonorant.interfaces import Analyzer, Vocoder
from sonorant.interfaces.example import SPAN, AudioFile, Example, write_features
from sonorant.model.model import Model
from sonorant.model.streams import LOW_PASS, Features, Layout
from sonorant.plugging.assembly import Selected, select
from sonorant.plugging.faults import blaming_plugins, check_shape, wrong_result
from sonorant.running import cache
from sonorant.running.keys import code_key, digest
from sonorant.running.workers import Workers, batches

LEVEL_DB = -20.0
"""The level of speech that training brings each take to.

It is fixed, so that a take's cached features do not depend on the level of any other.
"""

LEVEL_KEY = "level_db"
"""In a voice's provenance, the level of its takes. A voice without it learnt them as recorded."""

_CALIBRATION_RECORDINGS = 24


def build_analyzer(vocoder: Selected, model: Model) -> Analyzer:
    """Build the class from which a vocoder inherits its analysis, or else the vocoder itself."""
    source = next(c for c in vocoder.cls.__mro__ if vars(c).keys() & {"analyze", "calibrate"})
    is_apart = issubclass(source, Analyzer) and not issubclass(source, Vocoder)
    with blaming_plugins(vocoder.cls):
        return (source if is_apart else vocoder.cls)(vocoder.options, model)


def _calibrate(
    sources: Sequence[AudioFile], analyzer: Analyzer, vocoder: type[Vocoder]
) -> Mapping[str, float]:
    audio = []
    for source in sources:
        with contextlib.suppress(SonorantError):
            audio.append(source.read())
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
    analyzer: Analyzer
    vocoder: type[Vocoder]
    calibrations: Mapping[str, Mapping[str, float]]
    work: Path
    key: str

    def __call__(self, jobs: Sequence[tuple[str, AudioFile]]) -> list[tuple[Path, int] | str]:
        """For each speaker and audio, give the file of features and its frames, or else a fault."""
        results: list[tuple[Path, int] | str] = []
        for speaker, source in jobs:
            calibration = self.calibrations[speaker]
            key = digest(self.key, calibration, source.digest, source.span, source.gain)
            path = cache.entry_path(self.work, "features", key, ".npz")
            if arrays := cache.read_arrays(path):
                results.append((path, int(arrays[SPAN][1])))
                continue
            try:
                samples = source.read()
                with prefix_errors(source.path), blaming_plugins(self.vocoder):
                    features = self.analyzer.analyze(samples, calibration)
                    frames = _checked_frames(self.vocoder, self.analyzer.model.layout, features)
            except PluginError:
                raise
            except SonorantError as error:
                results.append(str(error))
                continue
            # Outside the `try`: a full disk is no reason to leave a recording out.
            write_features(path, features, (0, frames))
            results.append((path, frames))
        return results


def _source(take: Take, layout: Layout, level: float | None) -> AudioFile:
    # A cluster's workers have another current folder.
    path, span = take.recording.audio.absolute(), take.recording.span
    gain = None if level is None else round(level - take.level, 1)
    return AudioFile(path, layout.rate, layout.shift, take.digest, span, gain)


def prepare_examples(
    takes: Sequence[Take],
    model: Model,
    workers: Workers,
    work: Path,
    level: float | None,
    trim: bool,
) -> tuple[list[Example], list[str]]:
    """Analyse takes for a voice. Return the examples, and a line for each that is left out.

    The speech of each is first brought to `level` dB, unless that is None. With `trim`, what lies
    outside the speech is cut, or the voice would learn its clicks and its long silences.
    """
    layout, speakers = model.layout, by_speaker(takes)
    sources = {take: _source(take, layout, level) for take in takes}
    samples = [
        [sources[take] for take in theirs[:: -(-len(theirs) // _CALIBRATION_RECORDINGS)]]
        for theirs in speakers.values()
    ]
    vocoder = select("vocoder", model.config.choices["vocoder"], model.packages)
    analyzer = build_analyzer(vocoder, model)
    calibrated = workers.map(_calibrate, samples, analyzer, vocoder.cls)
    calibrations = dict(zip(speakers, calibrated, strict=True))
    if (code := code_key(type(analyzer))) is None:
        # Features from unknown code last only for this run, and match no earlier stage.
        code, work = os.urandom(16).hex(), workers.folder or work
    key = digest(code, analyzer.analysis_options(), attrs.evolve(layout, states=1))
    analysis = _Analysis(analyzer, vocoder.cls, calibrations, work, key)
    jobs = [(take.recording.speaker, sources[take]) for take in takes]
    # Little comes back, so batches can be small enough to share a few recordings evenly.
    done = workers.map(analysis, batches(jobs, least=1), label="analysing")
    examples, left_out = [], []
    for take, result in zip(takes, (result for batch in done for result in batch), strict=True):
        if isinstance(result, str):
            left_out.append(result)
            continue
        path, frames = result
        first, last = (min(layout.frames(time), frames) for time in take.activity.kept)
        # A text that barely fits its take needs all of it.
        fits = last - first >= layout.states * fewest_phones(take.transcript)
        span = (first, last) if trim and fits else (0, frames)
        name, speaker = take.recording.name, take.recording.speaker
        examples.append(Example(name, speaker, take.transcript, path, span, source=sources[take]))
    return examples, left_out
