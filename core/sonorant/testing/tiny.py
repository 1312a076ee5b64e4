"""Corpora and voices that are small enough to make in a moment."""

import copy
import functools
import tempfile
import zlib
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import soundfile

from sonorant.audio.reading import MIN_SECONDS
from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Utterance
from sonorant.interfaces import ALIGNMENT, Alignment, Component, Frontend, Outline
from sonorant.interfaces.example import AudioFile, Example, write_features
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.config import Choice, Overrides
from sonorant.model.model import Model
from sonorant.model.streams import APERIODICITY, LOG_F0, MEL_CEPSTRUM, Features, Layout, Stream
from sonorant.plugging.assembly import (
    Selected,
    has_optional_part,
    parts_needed,
    parts_read,
    providers,
    read_config,
    select,
    select_speaking,
)
from sonorant.speaking.voice import Voice
from sonorant.testing.sounds import is_unvoiced, speech
from sonorant.testing.trials import trial_options, trial_parts
from sonorant.training.stages import Stage, absorb

WORDS = ("see", "me", "saw", "mass", "seam", "moss", "Sam")

_MOST_QUESTIONS = 150
_PITCH = Stream("lf0", LOG_F0, 1, msd=True)

LAYOUTS = (
    Layout(
        16_000,
        80,
        (
            Stream("mgc", MEL_CEPSTRUM, 4, settings={"alpha": 0.42}),
            _PITCH,
            Stream("bap", APERIODICITY, 1, settings={"hz0": 3000.0}),
        ),
    ),
    Layout(22_050, 110, (_PITCH, Stream("envelope", MEL_CEPSTRUM, 3, settings={"alpha": 0.45})), 3),
    Layout(48_000, 480, (Stream("mgc", MEL_CEPSTRUM, 2, settings={"alpha": 0.55}), _PITCH), 1),
)
"""A small voice of the usual shape, and two with other rates, states and streams."""

# The centre and the spread of a stream's first dimension. Later ones shrink.
RANGES = {MEL_CEPSTRUM: (-4.5, 0.6), LOG_F0: (5.0, 0.12), APERIODICITY: (-12.0, 3.0)}


@functools.cache
def _session_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="sonorant-kit-")


def new_folder() -> Path:
    """Return a folder that lasts as long as this process."""
    return Path(tempfile.mkdtemp(dir=_session_folder().name))


@functools.cache
def _blank() -> Model:
    model = Model(read_config(), LAYOUTS[0])
    questions = default_frontend(model).questions()
    # A tiny corpus tells few contexts apart, and every question costs time in a tree.
    some = questions.binary[:: -(-len(questions.binary) // _MOST_QUESTIONS)]
    return attrs.evolve(model, questions=attrs.evolve(questions, binary=some))


def blank_model(layout: Layout) -> Model:
    """Make an untrained model with the default config and some of its front end's questions."""
    model = _blank()
    config = model.config.updated({"states": layout.states})
    return attrs.evolve(model, config=config, layout=layout)


def default_frontend(model: Model) -> Frontend:
    return select("frontend", model.config.choices["frontend"]).build(model)


def _track(
    stream: Stream, utterance: Utterance, durations: Ints, speaker: int, rng: np.random.Generator
) -> Floats:
    """Make a smooth path through a target for each phone and state, the same in any corpus."""
    centre, spread = RANGES.get(stream.kind, (0.0, 1.0))
    targets = []
    for context in utterance.contexts:
        own = np.random.default_rng(zlib.crc32(f"{stream.kind} {context.phone}".encode()))
        states = own.normal(size=stream.dims) + 0.5 * own.normal(
            size=(durations.shape[1], stream.dims)
        )
        states[:, 0] -= 5 * (context.pause and stream.kind == MEL_CEPSTRUM)
        targets.append(states + 0.4 * speaker + 0.2 * rng.normal(size=stream.dims))
    steps = np.pad(
        np.repeat(np.vstack(targets), durations.ravel(), axis=0), [(1, 1), (0, 0)], "edge"
    )
    path = (steps[:-2] + 2 * steps[1:-1] + steps[2:]) / 4 + 0.1 * rng.normal(size=steps[2:].shape)
    path *= spread / (1 + np.arange(stream.dims))
    path[:, : 1 if stream.kind == MEL_CEPSTRUM else None] += centre
    if stream.msd:
        unvoiced = [is_unvoiced(context) for context in utterance.contexts]
        path[np.repeat(unvoiced, durations.sum(axis=1))] = np.nan
    return path


def write_audio(path: Path, samples: Floats, rate: int) -> None:
    """Write a WAV file, padded with silence to the least length that is read."""
    padding = max(round(2 * MIN_SECONDS * rate) - len(samples), 0)
    soundfile.write(path, np.pad(samples, (0, padding)), rate, "PCM_16")


def _audio(utterance: Utterance, durations: Ints, features: Features, layout: Layout) -> Floats:
    """Make samples `(frames · shift,)` with the features' timing and pitch, but no spectrum."""
    lengths = durations.sum(axis=1) * layout.shift
    if pitch := layout.find(LOG_F0):
        f0 = np.exp(features[pitch.name][:, 0]).repeat(layout.shift)
    else:
        f0 = np.repeat([np.nan if is_unvoiced(c) else 150.0 for c in utterance.contexts], lengths)
    return speech(utterance.contexts, lengths, f0, layout.rate)


@attrs.frozen
class TinyCorpus:
    """A recipe for short utterances, with made-up features and audio, and known alignments."""

    utterances: int = 20
    speakers: int = 1
    seed: int = 0
    voiced: bool = True

    def _durations(self, utterance: Utterance, states: int, rng: np.random.Generator) -> Ints:
        """Draw the frames of each state, `(phones, states)`."""
        count = len(utterance.contexts)
        return rng.integers(1, 3 + 8 // states, (count, states)) + rng.integers(0, 2, (count, 1))

    def training_set(self, model: Model) -> TrainingSet:
        """Return the examples for this model's layout, aligned."""
        frontend, folder = default_frontend(model), new_folder()
        examples, alignments = [], {}
        for index in range(self.utterances):
            rng = np.random.default_rng([self.seed, index])
            name, speaker = f"take{index:03}", index % self.speakers
            transcript = frontend.transcript(" ".join(rng.choice(WORDS, 2 + index % 3)), name)
            choices = (0,) * len(transcript.slots)
            utterance = frontend.realise(transcript, choices)
            durations = self._durations(utterance, model.layout.states, rng)
            features = {}
            for stream in model.layout.streams:
                features[stream.name] = _track(stream, utterance, durations, speaker, rng)
                if stream.msd and not self.voiced:
                    features[stream.name][:] = np.nan
            path, span = folder / f"{name}.npz", (0, int(durations.sum()))
            write_features(path, features, span)
            source = AudioFile(folder / f"{name}.wav", model.layout.rate, model.layout.shift)
            samples = _audio(utterance, durations, features, model.layout)
            write_audio(source.path, samples, source.rate)
            examples.append(
                Example(name, f"speaker{speaker}", transcript, path, span, None, source)
            )
            alignments[name] = Alignment(choices, durations)
        return TrainingSet(examples, frontend, folder).aligned(alignments)


def needs_of(cls: type[Component]) -> list[str]:
    """List the parts that a component needs in a voice with the default preset's models."""
    return parts_needed(cls.needs, _blank().config)


def trial(kind: str, name: str) -> Selected:
    """Return an installed component, with the first options that it offers for trials."""
    cls = select(kind, Choice(name)).cls
    return select(kind, Choice(name, trial_options(cls, new_folder())[0]))


def extended(
    chain: Sequence[Selected],
    parts: Iterable[str],
    present: Collection[str] = (),
    waiting: Sequence[str] = (),
) -> list[Selected]:
    """Extend a chain with the simplest trainers and fits that make those of `parts` that it lacks.

    The parts in `present` exist already, and those in `waiting` depend on these.
    """
    chain = list(chain)
    for part in parts:
        made = (made for s in chain for made in getattr(s.cls, "provides", (s.cls.key(),)))
        if part not in (*present, *made):
            if not (sources := providers(part)) or part in waiting:
                raise SonorantError(f"nothing that is installed provides {part!r}")
            source = trial(sources[0].kind, sources[0].name)
            chain = [*extended(chain, needs_of(source.cls), present, [*waiting, part]), source]
    return chain


def supply(parts: Iterable[str], model: Model, data: TrainingSet) -> tuple[Model, TrainingSet]:
    """Run installed trainers and fits on aligned examples, until the model holds these parts."""
    for stage in extended([], parts, {*model.parts, ALIGNMENT}):
        model, data = advance(stage, model, data)
    return model, data


@functools.lru_cache(maxsize=256)
def _trained_by(
    chain: tuple[Any, ...], layout: Layout, corpus: TinyCorpus
) -> tuple[Model, TrainingSet]:
    """Run each class of `chain` with its trial options. Return the model and the corpus."""
    if not chain:
        return (model := blank_model(layout)), corpus.training_set(model)
    last = trial(chain[-1].kind, chain[-1].name)
    return advance(last, *_trained_by(chain[:-1], layout, corpus))


def supplied(parts: Iterable[str], layout: Layout, corpus: TinyCorpus) -> tuple[Model, TrainingSet]:
    """Train these parts from a blank model. Callers share the work, and each gets a copy."""
    chain = extended([], parts, [ALIGNMENT])
    model, data = _trained_by(tuple(stage.cls for stage in chain), layout, corpus)
    examples = copy.deepcopy(data.examples)
    return attrs.evolve(model, parts=copy.deepcopy(model.parts)), data.only(examples)


def advance(stage: Selected, model: Model, data: TrainingSet) -> tuple[Model, TrainingSet]:
    """Run one trainer or `fit`, with no cache."""
    placed = Stage(stage, stage.contract(Outline.of(model)))
    if has_optional_part(stage.cls) and not placed.contract.provides:
        return model, data
    return absorb(placed, placed.run(model, data), model, data)


def tiny_voice(
    overrides: Overrides = (), layout: Layout = LAYOUTS[0], corpus: TinyCorpus | None = None
) -> Voice:
    """Train the default preset with `overrides` on a tiny corpus, as far as it needs."""
    model = blank_model(layout)
    data = (corpus or TinyCorpus()).training_set(model)
    # A trainer may train whichever acoustic model the config names.
    model = attrs.evolve(model, config=(config := model.config.overridden(overrides)))
    for selected in select_speaking(config).values():
        model = model.with_parts(trial_parts(selected.cls, layout))
        model, data = supply(parts_needed(selected.cls.needs, config), model, data)
        if selected.cls.key() in set(parts_read(selected.cls)) - model.parts.keys():
            model, data = advance(selected, model, data)
    return Voice(model)
