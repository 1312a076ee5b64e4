"""From a voice and a few recordings to another speaker's voice."""

import hashlib
import warnings
from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantWarning
from sonorant.base.files import StrPath, check_writable
from sonorant.corpus.readers import read_corpus
from sonorant.model import voicefile
from sonorant.model.config import Overrides
from sonorant.speaking.loading import as_voice
from sonorant.speaking.voice import Speaker, Voice
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.alignment import align_all, aligner_of
from sonorant.training.chain import run_stages
from sonorant.training.fitness import name_speakers
from sonorant.training.session import session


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

    The voice's acoustic model names the trainers, and those of its own trainers that must run again
    come after them. `overrides` can set others, or their options. `speaker` is where to start from.
    `licence` is added to the voice's own.
    """
    plan = AdaptationPlan.of(as_voice(voice).as_speaker(speaker).model, overrides)
    start = Voice(plan.model)
    aligner = aligner_of(plan.model) if plan.needs_aligner else None
    if output is not None:
        check_writable(output)

    corpus = read_corpus(corpora, max_utterances)
    if len(speakers := {recording.speaker for recording in corpus.recordings}) > 1:
        message = f"the corpus has {name_speakers(speakers)}, and `adapt` makes one voice of them"
        advice = "If they are different people, adapt to each one's recordings in turn"
        warnings.warn(f"{message}. {advice}", SonorantWarning, stacklevel=2)
    with session(corpus, start.frontend, start.vocoder, jobs, work, scheduler) as run:
        data = run.data
        if aligner:
            aligned, left_out = align_all(data.examples, aligner, data.frontend, data.workers)
            if not aligned:
                raise corpus.nothing_usable(left_out)
            data = data.only(aligned)
        key = hashlib.sha256(voicefile.encode(plan.model)).hexdigest()
        model, data = run_stages(plan.stages, plan.model, data, run.work, key)
    adapted = Voice(
        attrs.evolve(
            plan.finished(model),
            licence="\n\n".join(filter(None, dict.fromkeys((model.licence, licence)))),
            provenance={**run.provenance(data, model.layout), "adapted from": model.provenance},
        )
    )
    if output is not None:
        adapted.save(output)
    return adapted
