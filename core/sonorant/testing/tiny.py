"""Corpora and voices that are small enough to make in a moment. They need no audio."""

import copy
import functools
import tempfile
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Utterance
from sonorant.interfaces import ALIGNMENT, Alignment, Frontend, Outline
from sonorant.interfaces.example import Example, write_features
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.config import Choice, Overrides
from sonorant.model.model import Model
from sonorant.model.streams import APERIODICITY, LOG_F0, MEL_CEPSTRUM, Layout, Stream
from sonorant.plugging.assembly import Selected, providers, read_config, select, select_speaking
from sonorant.speaking.voice import Voice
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
"""The usual shape of a voice in small, and two that break every habit of it."""

# The centre and the spread of a stream's first dimension. Later ones shrink.
_RANGES = {MEL_CEPSTRUM: (-4.5, 0.6), LOG_F0: (5.0, 0.12), APERIODICITY: (-12.0, 3.0)}


@functools.cache
def _session_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="sonorant-kit-")


def new_folder() -> Path:
    """A folder that lasts as long as this process."""
    return Path(tempfile.mkdtemp(dir=_session_folder().name))


@functools.cache
def _blank() -> Model:
    model = Model(read_config(), LAYOUTS[0])
    questions = default_frontend(model).questions()
    # A tiny corpus tells few contexts apart, and every question costs time in a tree.
    some = questions.binary[:: -(-len(questions.binary) // _MOST_QUESTIONS)]
    return attrs.evolve(model, questions=attrs.evolve(questions, binary=some))


def blank_model(layout: Layout) -> Model:
    """An untrained model with the default preset's config and some of its front end's questions."""
    model = _blank()
    config = model.config.updated({"states": layout.states})
    return attrs.evolve(model, config=config, layout=layout)


def default_frontend(model: Model) -> Frontend:
    return select("frontend", model.config.choices["frontend"]).build(model)


def _track(
    stream: Stream, utterance: Utterance, durations: Ints, speaker: int, rng: np.random.Generator
) -> Floats:
    """A smooth path through a target for each phone and state, which is the same in any corpus."""
    centre, spread = _RANGES.get(stream.kind, (0.0, 1.0))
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
        unvoiced = [context.pause or context.phone == "s" for context in utterance.contexts]
        path[np.repeat(unvoiced, durations.sum(axis=1))] = np.nan
    return path


@attrs.frozen
class TinyCorpus:
    """A recipe for utterances of a few words, with made-up features and known alignments."""

    utterances: int = 20
    speakers: int = 1
    seed: int = 0
    voiced: bool = True

    def training_set(self, model: Model) -> TrainingSet:
        """The examples for this model's layout, aligned."""
        frontend, folder = default_frontend(model), new_folder()
        examples, alignments = [], {}
        for index in range(self.utterances):
            rng = np.random.default_rng([self.seed, index])
            name, speaker = f"take{index:03}", index % self.speakers
            transcript = frontend.transcript(" ".join(rng.choice(WORDS, 2 + index % 3)), name)
            choices = (0,) * len(transcript.slots)
            utterance = frontend.realise(transcript, choices)
            shape = len(utterance.contexts), model.layout.states
            durations = rng.integers(1, 3 + 8 // shape[1], shape) + rng.integers(
                0, 2, (shape[0], 1)
            )
            features = {}
            for stream in model.layout.streams:
                features[stream.name] = _track(stream, utterance, durations, speaker, rng)
                if stream.msd and not self.voiced:
                    features[stream.name][:] = np.nan
            path, span = folder / f"{name}.npz", (0, int(durations.sum()))
            write_features(path, features, span)
            examples.append(Example(name, f"speaker{speaker}", transcript, path, span))
            alignments[name] = Alignment(choices, durations)
        return TrainingSet(examples, frontend, folder).aligned(alignments)


def trial(kind: str, name: str) -> Selected:
    """An installed component, with the first options that it offers for trials."""
    cls = select(kind, Choice(name)).cls
    return select(kind, Choice(name, cls.trial_options(new_folder())[0]))


def supply(
    parts: Iterable[str], model: Model, data: TrainingSet, waiting: Sequence[str] = ()
) -> tuple[Model, TrainingSet]:
    """Run installed trainers and fits until the model holds these parts."""
    for part in parts:
        if part in model.parts or part == ALIGNMENT:
            continue
        sources = providers(part)
        if not sources or part in waiting:
            raise SonorantError(f"nothing that is installed provides {part!r}")
        source = trial(sources[0].kind, sources[0].name)
        model, data = supply(source.cls.needs, model, data, [*waiting, part])
        model, data = advance(source, model, data)
    return model, data


@functools.lru_cache(maxsize=256)
def _supplied(
    parts: tuple[str, ...], layout: Layout, corpus: TinyCorpus
) -> tuple[Model, TrainingSet]:
    if not parts:
        return (model := blank_model(layout)), corpus.training_set(model)
    return supply(parts[-1:], *_supplied(parts[:-1], layout, corpus))


def supplied(parts: Iterable[str], layout: Layout, corpus: TinyCorpus) -> tuple[Model, TrainingSet]:
    """As `supply`, from a blank model. Callers share the training, and each gets its own copy."""
    model, data = _supplied(tuple(parts), layout, corpus)
    examples = copy.deepcopy(data.examples)
    return attrs.evolve(model, parts=copy.deepcopy(model.parts)), data.only(examples)


def advance(stage: Selected, model: Model, data: TrainingSet) -> tuple[Model, TrainingSet]:
    """Run one trainer or `fit`, with no cache."""
    placed = Stage(stage, stage.contract(Outline.of(model)))
    return absorb(placed, placed.run(model, data), model, data)


def tiny_voice(
    overrides: Overrides = (), layout: Layout = LAYOUTS[0], corpus: TinyCorpus | None = None
) -> Voice:
    """The default preset with `overrides`, trained on a tiny corpus as far as it needs."""
    model = blank_model(layout)
    data = (corpus or TinyCorpus()).training_set(model)
    config = model.config.overridden(overrides)
    for selected in select_speaking(config).values():
        model = model.with_parts(selected.cls.trial_parts(layout))
        model, data = supply(selected.cls.needs, model, data)
        if selected.cls.fits_itself() and selected.cls.key() not in model.parts:
            model, data = advance(selected, model, data)
    return Voice(attrs.evolve(model, config=config))
