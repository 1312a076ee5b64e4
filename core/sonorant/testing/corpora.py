"""The corpora that the laws train on, and changed copies of them."""

import functools
import zlib
from collections.abc import Callable
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.context.utterance import Utterance
from sonorant.interfaces import Analyzer, Frontend
from sonorant.interfaces.example import Example, write_features
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.model.streams import Features
from sonorant.testing.sounds import is_unvoiced, speech
from sonorant.testing.tiny import (
    LAYOUTS,
    TinyCorpus,
    blank_model,
    default_frontend,
    new_folder,
    write_audio,
)
from sonorant.testing.vocabulary import ENGLISH, Vocabulary

RATE = 16_000
_RECORDINGS = 4
_SPEAKERS_HZ = (130.0, 200.0)


@attrs.frozen
class PacedCorpus(TinyCorpus):
    """A tiny corpus in which each state of each phone has a usual length that can be learnt.

    Every state lasts `slower` frames more than that.
    With `shuffled`, the same lengths go to other phones of the utterance. With `higher`, the
    features are `raised`.
    """

    slower: int = 0
    shuffled: bool = False
    higher: bool = False

    def training_set(self, model: Model) -> TrainingSet:
        data = super().training_set(model)
        return with_tracks(data, raised) if self.higher else data

    def _durations(self, utterance: Utterance, states: int, rng: np.random.Generator) -> Ints:
        rows = []
        for context in utterance.contexts:
            own = np.random.default_rng(zlib.crc32(context.phone.encode()))
            rows.append(own.integers(1, 2 + 10 // states, states) + own.integers(0, 2))
        durations = np.array(rows) + (rng.random((len(rows), states)) < 0.25) + self.slower
        if self.shuffled:
            spoken = np.flatnonzero([not context.pause for context in utterance.contexts])
            durations[spoken] = durations[np.roll(spoken, 1)]
        return durations


USUAL = PacedCorpus(17, speakers=2)
"""What the parts of a component that speaks are trained on. It is just over one batch."""

OTHER = PacedCorpus(5, seed=100, slower=2)
"""Other sentences, spoken more slowly."""


def _with_features(data: TrainingSet, make: Callable[[Example], Features]) -> TrainingSet:
    folder, examples = new_folder(), []
    for example in data.examples:
        write_features(path := folder / f"{example.name}.npz", make(example), example.span)
        examples.append(attrs.evolve(example, path=path))
    return data.only(examples)


def with_tracks(data: TrainingSet, change: Callable[[Floats], Floats]) -> TrainingSet:
    """Apply `change` to each stream's features `(frames, dims)`, in a copy of the examples."""
    return _with_features(data, lambda e: {n: change(x) for n, x in e.features().items()})


def raised(track: Floats) -> Floats:
    """Raise the mean of a track `(frames, dims)` by 0.5, and its spread by a half."""
    known = track[~np.isnan(track[:, 0])]
    return 1.5 * track - 0.5 * known.mean(axis=0) + 0.5 if len(known) else track


def analysed(data: TrainingSet, analyzer: Analyzer) -> TrainingSet:
    """Replace the examples' features with an analysis of their audio."""
    calibrations = {
        speaker: analyzer.calibrate([example.audio() for example in own.examples])
        for speaker, own in data.by_speaker().items()
    }

    def analyse(example: Example) -> Features:
        features = analyzer.analyze(example.audio(), calibrations[example.speaker])
        # An analysis may be a frame longer or shorter than the alignment.
        return {n: x.take(range(example.frames), axis=0, mode="clip") for n, x in features.items()}

    return _with_features(data, analyse)


def record(frontend: Frontend, vocabulary: Vocabulary) -> Path:
    """Write a corpus in which two speakers say these words, with this front end's phones."""
    corpus = new_folder()
    for index in range(_RECORDINGS):
        speaker, name = index % len(_SPEAKERS_HZ), f"take{index}"
        text = vocabulary.text([index, index + 3])
        contexts = [c for utterance in frontend.utterances(text) for c in utterance.contexts]
        lengths = np.random.default_rng(index).integers(RATE // 20, RATE // 12, len(contexts))
        f0 = _SPEAKERS_HZ[speaker] * np.linspace(1.1, 0.9, lengths.sum())
        f0[np.repeat([is_unvoiced(context) for context in contexts], lengths)] = np.nan
        (folder := corpus / f"speaker{speaker}").mkdir(exist_ok=True)
        write_audio(folder / f"{name}.wav", speech(contexts, lengths, f0, RATE), RATE)
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return corpus


@functools.cache
def english_recordings() -> Path:
    """Write the English corpus. Every process makes the same bytes, so all share a cache."""
    return record(default_frontend(blank_model(LAYOUTS[0])), ENGLISH)
