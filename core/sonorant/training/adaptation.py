"""From a voice and a few recordings to another speaker's voice."""

import logging
import warnings
from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantError, SonorantWarning
from sonorant.base.files import StrPath
from sonorant.base.outputs import check_outputs
from sonorant.corpus.rates import TrueRate
from sonorant.corpus.readers import Corpus, read_corpus
from sonorant.interfaces.abilities import Narrows, Widens
from sonorant.model.config import Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.model.streams import Layout
from sonorant.plugging.assembly import select
from sonorant.plugging.faults import blaming_plugins
from sonorant.speaking.loading import as_voice, source_files
from sonorant.speaking.voice import Speaker, Voice, with_same_origins
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.alignment import align_all, aligner_of
from sonorant.training.chain import run_stages
from sonorant.training.curves import CURVES
from sonorant.training.fitness import name_speakers
from sonorant.training.languages import for_adapting, with_language
from sonorant.training.loudness import probes, with_loudness
from sonorant.training.plan import report_spares
from sonorant.training.previews import previewing
from sonorant.training.session import Running, joined_notices, session

log = logging.getLogger("sonorant")


def _layout_for(model: Model, rate: int) -> Layout:
    """Ask the voice's vocoder for the layout of recordings at this rate."""
    return select("vocoder", model.config.choices["vocoder"]).layout(rate, model.layout.states)


def _at_own_rate(plan: AdaptationPlan, corpus: Corpus) -> Model:
    """Move the voice to the recordings' rate, if its acoustic model can."""
    model, rate = plan.model, TrueRate.of(corpus).rate
    layout = _layout_for(model, rate)
    parts, acoustic = None, Voice(model).acoustic
    narrows = layout.rate < model.layout.rate and isinstance(acoustic, Narrows) and acoustic.narrows
    if (narrows or layout.rate > model.layout.rate) and isinstance(acoustic, Widens):
        with blaming_plugins(type(acoustic)):
            parts = acoustic.for_layout(layout)
    if parts is not None:
        log.info("the new voice's rate is %d Hz, to fit the recordings' band", layout.rate)
        return with_same_origins(attrs.evolve(model, layout=layout), parts)
    old, new = (voice.config.choices["vocoder"] for voice in (plan.original, model))
    asked = old.name == new.name and layout != _layout_for(plan.original, rate)
    if asked and layout.rate != model.layout.rate:
        raise SonorantError(f"this voice speaks at {model.layout.rate} Hz, and cannot change that")
    return model


def run_adaptation(
    plan: AdaptationPlan, corpus: Corpus, output: StrPath | None, running: Running, licence: str
) -> Voice:
    """Adapt a voice, once the plan is checked and the corpus is read."""
    start = Voice(_at_own_rate(plan, corpus))
    report_spares(plan.stages, start.model.config)
    if len(speakers := {recording.speaker for recording in corpus.recordings}) > 1:
        message = f"the corpus has {name_speakers(speakers)}, and `adapt` makes one voice of them"
        advice = "If they are different people, adapt to each one's recordings in turn"
        warnings.warn(f"{message}. {advice}", SonorantWarning, stacklevel=3)
    notices = joined_notices(start.model.licence, licence, *corpus.notices())

    def finished(model: Model) -> Model:
        return attrs.evolve(plan.finished(model), licence=notices)

    with previewing(output) as preview:
        with session(corpus, start.frontend, start.model, running) as run:
            data = run.data
            if plan.needs_aligner:
                aligner = aligner_of(start.model)
                aligned, left_out = align_all(data.examples, aligner, data.frontend, data.workers)
                if not aligned:
                    raise corpus.nothing_usable(left_out)
                data = data.only(aligned)
            model, data = run_stages(
                plan.stages, start.model, data, run.work, lambda early: preview(finished(early))
            )
            utterances = probes(data)
        earlier = start.model.provenance
        provenance = {**run.provenance(data, model.layout), "adapted from": earlier}
        provenance[CURVES] = model.provenance.get(CURVES, [])[len(earlier.get(CURVES, ())) :]
        adapted = Voice(attrs.evolve(finished(model), provenance=provenance))
        adapted = with_loudness(adapted, utterances)
        if output is not None:
            adapted.save(output)
    return adapted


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
    language: str | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> Voice:
    """Adapt a voice to the recordings of one speaker, and write it to `output` if that is given.

    The voice's acoustic model names the trainers, and those of its own trainers that must run again
    come after them. `overrides` can set others, or their options. `speaker` is where to start from.
    `licence` is added to the voice's own. `language` is that of the recordings, which a voice with
    speakers of several languages must be told unless the corpus says it. The other arguments are as
    in `train`.
    """
    overrides = override_pairs(overrides)
    start = as_voice(voice).as_speaker(speaker).model
    plan = AdaptationPlan.of(start, overrides)
    if plan.needs_aligner:
        # A voice with no aligner is refused before the corpus is read.
        aligner_of(plan.model)
    check_outputs([(output, "a voice")], source_files(voice, overrides))
    corpus = read_corpus(
        corpora, max_utterances, columns=columns, speakers=speakers, encoding=encoding, part="train"
    )
    check_outputs([(output, "a voice")], corpus.files)
    corpus, reading = for_adapting(plan, with_language(corpus, language), language)
    plan = AdaptationPlan.of(start, [*overrides, *reading]) if reading else plan
    return run_adaptation(plan, corpus, output, Running(jobs, work, scheduler), licence)
