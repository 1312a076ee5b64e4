"""Runs stages in order. Each is cached, and so are its passes until it ends."""

import contextlib
import hashlib
import json
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.arrays import Array
from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors, write_bytes
from sonorant.interfaces import ALIGNMENT, Alignment, Outline, Trained
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model import voicefile
from sonorant.model.config import Config
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import assemble, has_optional_part
from sonorant.plugging.following import followers
from sonorant.running import cache
from sonorant.running.journal import Journal
from sonorant.running.keys import code_key, digest
from sonorant.running.stored import new_file
from sonorant.training.curves import CURVES, phases_of, with_curves
from sonorant.training.stages import AnyStage, Stage, absorb

log = logging.getLogger("sonorant")


def _narrowed(values: Array) -> Array:
    """Convert whole numbers to the smallest type that holds them all."""
    ends = values.min(initial=0), values.max(initial=0)
    return values.astype(np.result_type(*(np.min_scalar_type(int(end)) for end in ends)))


def _packed(alignments: Mapping[str, Alignment]) -> Part:
    """Pack alignments in small arrays, so that thousands of hours are within a file's limits."""
    rows = alignments.values()
    arrays = {
        "names": np.frombuffer(json.dumps(list(alignments)).encode(), np.uint8),
        "sizes": np.array([(len(a.choices), len(a.durations), len(a.marks)) for a in rows]),
        "choices": np.fromiter((choice for a in rows for choice in a.choices), np.int32),
        "durations": np.concatenate([a.durations for a in rows]),
        "marks": np.fromiter((mark for a in rows for mark in a.marks), np.uint8),
    }
    return Part({name: _narrowed(array) for name, array in arrays.items()})


def _unpacked(part: Part) -> dict[str, Alignment]:
    ends = np.cumsum(part.array("sizes", -1, 3), axis=0, dtype=int)
    choices, durations, marks = map(part.array, ("choices", "durations", "marks"))
    durations, marks = durations.astype(np.int32), marks.astype(bool)
    alignments, start = {}, [0, 0, 0]
    for name, row in zip(json.loads(part.array("names").tobytes()), ends, strict=True):
        c, d, m = map(slice, start, start := row.tolist())
        alignments[name] = Alignment(
            tuple(choices[c].tolist()), durations[d], tuple(marks[m].tolist())
        )
    return alignments


def _encode(trained: Trained, model: Model) -> bytes:
    """Encode a stage as a voice file of the parts that it made, and the alignments as one more."""
    parts = dict(trained.parts)
    if trained.alignments:
        parts[ALIGNMENT] = _packed(trained.alignments)
    curves = {CURVES: phases_of(trained)}
    return voicefile.encode(Model(model.config, model.layout, parts=parts, provenance=curves))


def _restore(path: Path) -> Trained:
    stored = voicefile.read_model(path)
    parts, curves = dict(stored.parts), dict(stored.provenance.get(CURVES, ()))
    packed = parts.pop(ALIGNMENT, None)
    return Trained(parts, None if packed is None else _unpacked(packed), losses=curves)


def _start_key(model: Model, data: TrainingSet) -> str:
    """Hash what the first stage is given: the examples, and the voice but for its choices."""
    content = hashlib.sha256(voicefile.encode(Model(Config(), model.layout, parts=model.parts)))
    for e in data.examples:
        content.update(ascii((e.name, e.speaker, e.transcript, e.path.name, e.span)).encode())
        if e.is_aligned:
            content.update(ascii((e.utterance.labels, e.durations.tolist())).encode())
    config = model.config
    return digest(
        content.hexdigest(), model.questions, config.choices["frontend"], config.settings.seed
    )


def _stage_key(earlier: str | None, stage: AnyStage, model: Model, data: TrainingSet) -> str | None:
    """Hash all that decides a stage's result. Return None if some of its code cannot be known."""
    components = stage.components(model.config)
    # A trainer may ask those that own the voice's parts to follow a speaker.
    owners = (s for s in followers(Outline.of(model)) if s.cls.kind != "vocoder")
    code = code_key(type(data.frontend), *(selected.cls for selected in (*components, *owners)))
    choices = [selected.choice for selected in components]
    return earlier and code and digest(earlier, stage.key, stage.contract, choices, code)


def _cached(stage: AnyStage, model: Model, data: TrainingSet, path: Path) -> Trained:
    try:
        trained = _restore(path)
    except SonorantError:
        started = time.monotonic()
        checkpoint, journal = path.with_suffix(".checkpoint"), Journal(path.with_suffix(""))
        workers = attrs.evolve(data.workers, journal=journal)
        trained = stage.run(model, attrs.evolve(data, workers=workers, checkpoint=checkpoint))
        with prefix_errors(f"{stage.key} gave a part that cannot be stored"):
            content = _encode(trained, model)
        write_bytes(path, content)
        del trained, content
        checkpoint.unlink(missing_ok=True)
        journal.remove()
        log.info("%s: done in %.0f s", stage.key, time.monotonic() - started)
        # Read back, so that a resumed run goes on from the very same numbers.
        return _restore(path)
    log.info("%s: taken from the work folder", stage.key)
    return trained


def run_stages(
    stages: Sequence[AnyStage],
    model: Model,
    data: TrainingSet,
    work: Path,
    preview: Callable[[Model], None] | None = None,
) -> tuple[Model, TrainingSet]:
    """Run the stages. Return the trained model, and the examples that took part to the end.

    `preview` is given the model before a stage that it can speak without.
    """
    key: str | None = _start_key(model, data)
    for stage in stages:
        if preview and isinstance(stage, Stage) and has_optional_part(stage.selected.cls):
            with contextlib.suppress(SonorantError):
                assemble(model)
                preview(model)
        if key := _stage_key(key, stage, model, data):
            path = cache.entry_path(work, "stages", key, ".zip")
        else:
            log.info("%s: not cached, as it rests on code from a script or just edited", stage.key)
            path = new_file(data.scratch, ".zip")
        trained = _cached(stage, model, data, path)
        model, data = absorb(stage, trained, with_curves(model, stage.key, trained), data)
    return model, data
