"""Runs stages in order. Each is cached, so a run resumes and recipes share stages."""

import contextlib
import logging
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors, write_bytes
from sonorant.interfaces import ALIGNMENT, Alignment, Trained
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model import voicefile
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import assemble
from sonorant.running import cache
from sonorant.training.stages import Following, Stage, absorb

log = logging.getLogger("sonorant")


def _encode(trained: Trained, model: Model) -> bytes:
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
            {
                "names": list(trained.alignments),
                "marks": {name: list(map(int, a.marks)) for name, a in alignments if a.marks},
            },
        )
    return voicefile.encode(Model(model.config, model.layout, parts=parts))


def _restore(path: Path) -> Trained:
    parts = dict(voicefile.read_model(path).parts)
    if (packed := parts.pop(ALIGNMENT, None)) is None:
        return Trained(parts)
    ends = np.cumsum(packed.array("sizes"), axis=0)[:-1]
    choices = np.split(packed.array("choices"), ends[:, 0])
    durations = np.split(packed.array("durations"), ends[:, 1])
    rows = zip(packed.meta["names"], choices, durations, strict=True)
    marks = {name: tuple(map(bool, own)) for name, own in packed.meta.get("marks", {}).items()}
    return Trained(
        parts, {n: Alignment(tuple(c.tolist()), d, marks.get(n, ())) for n, c, d in rows}
    )


def _cached(stage: Stage | Following, model: Model, data: TrainingSet, path: Path) -> Trained:
    try:
        trained = _restore(path)
    except SonorantError:
        started = time.monotonic()
        checkpoint = path.with_suffix(".checkpoint")
        trained = stage.run(model, attrs.evolve(data, checkpoint=checkpoint))
        with prefix_errors(f"{stage.key} gave a part that cannot be stored"):
            content = _encode(trained, model)
        write_bytes(path, content)
        checkpoint.unlink(missing_ok=True)
        log.info("%s: done in %.0f s", stage.key, time.monotonic() - started)
        # Read back, so that a resumed run goes on from the very same numbers.
        return _restore(path)
    log.info("%s: taken from the work folder", stage.key)
    return trained


def run_stages(
    stages: Sequence[Stage | Following],
    model: Model,
    data: TrainingSet,
    work: Path,
    start: str = "",
    preview: Callable[[Model], None] | None = None,
) -> tuple[Model, TrainingSet]:
    """The trained model, and the examples that took part to the end.

    `start` is a key for the parts that the model starts with. `preview` is given the model before
    a stage that it can speak without.
    """
    key = cache.digest(
        [(e.name, e.speaker, e.transcript, e.path.name, e.span) for e in data.examples],
        cache.code_digest(type(data.frontend)),
        model.config.choices["frontend"],
        model.config.settings.seed,
        model.layout,
        model.questions,
        *filter(None, [start, data.frontend.lexicon]),
    )
    for stage in stages:
        if preview and isinstance(stage, Stage) and stage.selected.cls.optional_part:
            with contextlib.suppress(SonorantError):
                assemble(model)
                preview(model)
        key = cache.digest(key, *stage.identity(model.config))
        trained = _cached(stage, model, data, cache.entry_path(work, "stages", key, ".zip"))
        model, data = absorb(stage, trained, model, data)
    return model, data
