"""Runs the trainers in order. Each stage is cached, so a run resumes and recipes share stages."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNER, ALIGNMENT, Alignment, Trained
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model import voicefile
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import Selected
from sonorant.running import cache

log = logging.getLogger("sonorant")


def _store(trained: Trained, model: Model, path: Path) -> None:
    """A stage is a voice file of the parts that it made, with the alignments as one more."""
    parts = dict(trained.parts)
    if trained.alignments:
        alignments = trained.alignments.items()
        parts[ALIGNMENT] = Part(
            {
                "choices": np.concatenate([np.array(a.choices, np.int32) for _, a in alignments]),
                "durations": np.concatenate([a.durations for _, a in alignments]),
                "sizes": np.array([(len(a.choices), len(a.durations)) for _, a in alignments]),
            },
            {"names": list(trained.alignments)},
        )
    voicefile.write_model(Model(model.config, model.layout, parts=parts), path)


def _restore(path: Path) -> Trained:
    parts = dict(voicefile.read_model(path).parts)
    if (packed := parts.pop(ALIGNMENT, None)) is None:
        return Trained(parts)
    ends = np.cumsum(packed.array("sizes"), axis=0)[:-1]
    choices = np.split(packed.array("choices"), ends[:, 0])
    durations = np.split(packed.array("durations"), ends[:, 1])
    rows = zip(packed.meta["names"], choices, durations, strict=True)
    return Trained(parts, {name: Alignment(tuple(c.tolist()), d) for name, c, d in rows})


def run_stage(stage: Selected, model: Model, data: TrainingSet) -> Trained:
    """Run a trainer, or the `fit` of any other component."""
    if stage.cls.kind != "trainer":
        return Trained({stage.cls.key(): stage.cls.fit(stage.options, model, data)})
    trained: Trained = stage.build(model).train(data)
    given = {*trained.parts, *([ALIGNMENT] if trained.alignments else [])}
    if missing := sorted(set(stage.cls.provides) - given):
        raise SonorantError(f"the trainer {stage.cls.name!r} did not provide {missing[0]!r}")
    return trained


def absorb(
    stage: Selected, trained: Trained, model: Model, data: TrainingSet
) -> tuple[Model, TrainingSet]:
    """The model and the examples with what a stage made."""
    parts = dict(trained.parts)
    if ALIGNER in parts:
        meta = {"trainer": stage.choice.to_json(), **parts[ALIGNER].meta}
        parts[ALIGNER] = attrs.evolve(parts[ALIGNER], meta=meta)
    return model.with_parts(parts), data.aligned(trained.alignments) if trained.alignments else data


def _cached(stage: Selected, model: Model, data: TrainingSet, path: Path) -> Trained:
    try:
        trained = _restore(path)
    except SonorantError:
        started = time.monotonic()
        _store(run_stage(stage, model, data), model, path)
        log.info("%s: done in %.0f s", stage.cls.key(), time.monotonic() - started)
        # Read back, so that a resumed run goes on from the very same numbers.
        return _restore(path)
    log.info("%s: taken from the work folder", stage.cls.key())
    return trained


def run_stages(
    stages: Sequence[Selected], model: Model, data: TrainingSet, work: Path, origin: str = ""
) -> tuple[Model, TrainingSet]:
    """The trained model, and the examples that took part to the end.

    `origin` is a key for the parts that the model starts with.
    """
    key = cache.digest(
        [(e.name, e.speaker, e.transcript, e.path.name, e.span) for e in data.examples],
        cache.code_digest(type(data.frontend)),
        model.config.choices["frontend"],
        model.config.settings.seed,
        model.layout,
        model.questions,
        *filter(None, [origin, data.frontend.lexicon]),
    )
    for stage in stages:
        key = cache.digest(key, stage.cls.kind, stage.choice, cache.code_digest(stage.cls))
        trained = _cached(stage, model, data, cache.entry_path(work, "stages", key, ".zip"))
        model, data = absorb(stage, trained, model, data)
    return model, data
