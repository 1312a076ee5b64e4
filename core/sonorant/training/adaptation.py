"""From a voice and a few recordings to another speaker's voice."""

import hashlib
from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, check_writable
from sonorant.corpus.readers import read_corpus
from sonorant.interfaces import ALIGNMENT
from sonorant.model import voicefile
from sonorant.model.config import Choice, Overrides
from sonorant.plugging.assembly import require, select
from sonorant.plugging.registry import installed
from sonorant.speaking.lexicon import reconfigured
from sonorant.speaking.loading import as_voice
from sonorant.speaking.voice import Speaker, Voice
from sonorant.training.alignment import align_all, aligner_of
from sonorant.training.session import session
from sonorant.training.stages import run_stages


def adapt(
    voice: Voice | StrPath | None,
    corpora: StrPath | Sequence[StrPath],
    output: StrPath | None = None,
    *,
    overrides: Overrides = (),
    speaker: Speaker = None,
    max_utterances: int | None = None,
    jobs: int | None = None,
    work: StrPath | None = None,
    scheduler: str | None = None,
    licence: str = "",
) -> Voice:
    """Adapt a voice to the recordings of one speaker, and write it to `output` if that is given.

    The voice's acoustic model names the trainers, and `overrides` can set others or their
    options. `speaker` is where to start from. `licence` is added to the voice's own.
    """
    start = as_voice(voice).as_speaker(speaker)
    history, adapters = start.model.config.trainers, tuple(map(Choice, start.acoustic.adapters))
    config = attrs.evolve(start.model.config, trainers=adapters)
    start = Voice(model := reconfigured(attrs.evolve(start.model, config=config), overrides))
    config = model.config
    if not config.trainers:
        others = [name for name in installed().names("voice") if as_voice(name).acoustic.adapters]
        raise SonorantError(
            f"no trainer adapts the acoustic model {start.acoustic.name!r}. "
            f"Bundled voices that can be adapted: {', '.join(others) or 'none'}"
        )
    stages, present = [select("trainer", choice) for choice in config.trainers], {*model.parts}
    for stage in stages:
        require(stage.cls, stage.cls.needs, {*present, ALIGNMENT})
        stage.check(model.layout)
        present.update(stage.cls.provides)
    aligner = None
    if ALIGNMENT in stages[0].cls.needs or ALIGNMENT not in stages[0].cls.provides:
        aligner = aligner_of(start)
    if output is not None:
        check_writable(output)

    corpus = read_corpus(corpora, max_utterances)
    with session(corpus, start.frontend, start.vocoder, jobs, work, scheduler) as run:
        data = run.data
        if aligner:
            aligned, left_out = align_all(data.examples, aligner, data.frontend, data.workers)
            if not aligned:
                raise corpus.nothing_usable(left_out)
            data = data.only(aligned)
        origin = hashlib.sha256(voicefile.encode(model)).hexdigest()
        model, data = run_stages(stages, model, data, run.work, origin)
    adapted = Voice(
        attrs.evolve(
            model,
            config=attrs.evolve(config, trainers=(*history, *(stage.choice for stage in stages))),
            packages={**model.packages, **{stage.cls.key(): stage.package for stage in stages}},
            licence="\n\n".join(filter(None, dict.fromkeys((model.licence, licence)))),
            provenance={**run.provenance(data, model.layout), "adapted from": model.provenance},
        )
    )
    if output is not None:
        adapted.save(output)
    return adapted
