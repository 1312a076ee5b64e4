"""Fitting a component onto a finished voice, with nothing else trained again."""

from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath
from sonorant.base.outputs import check_outputs
from sonorant.corpus.readers import read_corpus
from sonorant.interfaces import ALIGNMENT, Outline
from sonorant.interfaces.abilities import Fits
from sonorant.model.config import Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.model.part import Origin
from sonorant.plugging.assembly import parts_read, require, select_speaking
from sonorant.plugging.swapping import check_options, check_settings
from sonorant.speaking.lexicon import with_overrides
from sonorant.speaking.loading import as_voice, source_files
from sonorant.speaking.voice import Voice
from sonorant.training.alignment import aligned_by, aligner_of
from sonorant.training.chain import run_stages
from sonorant.training.loudness import probes, with_loudness
from sonorant.training.sentences import SENTENCES
from sonorant.training.session import Running, joined_notices, session
from sonorant.training.stages import Stage, after_stage


def _stages(old: Model, new: Model) -> list[Stage]:
    """Plan a fit for each speaking component that has changed, or whose part is gone or stale."""
    before, outline, stages = select_speaking(old.config, old.packages), Outline.of(new), []
    chosen = select_speaking(new.config, new.packages)
    if new.config.trainers != old.config.trainers:
        raise SonorantError("`fit` runs no trainer: give them to `train` or `adapt`")
    if chosen["frontend"] != before["frontend"]:
        raise SonorantError("the voice was trained on its front end's labels, so that must stay")
    check_settings(old.config, new.config)
    outline = attrs.evolve(outline, parts={**outline.parts, ALIGNMENT: Origin()})
    for kind in ("acoustic", "duration", "generator", "vocoder"):
        selected = chosen[kind]
        selected.check(new.layout)
        origin = outline.parts.get(selected.cls.key())
        lacks = selected.cls.key() in parts_read(selected.cls) and (origin is None or origin.stale)
        if isinstance(selected.cls, Fits) and (lacks or selected != before[kind]):
            stage = Stage.after(outline, selected)
            stages += [stage] * bool(stage.contract.provides)
            outline = after_stage(outline, stage)
    for kind, selected in chosen.items():
        require(selected.cls, parts_read(selected.cls), outline.parts)
        selected.check_chain(outline)
        # A vocoder's analysis made the streams, so only what `adapt` may change can change.
        check_options(selected, outline, before[kind].choice, kind != "vocoder", adapts=True)
    if not stages:
        raise SonorantError("there is nothing to fit: choose a component with --set")
    return stages


def fit(
    voice: Voice | StrPath | None,
    corpora: StrPath | Sequence[StrPath],
    output: StrPath | None = None,
    *,
    overrides: Overrides = (),
    max_utterances: int | None = None,
    jobs: int | None = None,
    work: StrPath | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> Voice:
    """Give a voice the components that `overrides` choose, and fit their parts.

    The corpus is of the voice's own speaker, and its own aligner times it. The other arguments are
    as in `train`.
    """
    overrides, start = override_pairs(overrides), as_voice(voice)
    model = with_overrides(start.model, overrides)
    stages = _stages(start.model, model)
    aligner_of(model)
    check_outputs([(output, "a voice")], source_files(voice, overrides))
    corpus = read_corpus(
        corpora, max_utterances, columns=columns, speakers=speakers, encoding=encoding, part="train"
    )
    check_outputs([(output, "a voice")], corpus.files)
    with session(corpus, start.frontend, start.model, Running(jobs, work)) as run:
        data = run.data.only(aligned_by(start, run.data.examples, corpus, run.data.workers))
        model, data = run_stages(stages, model, data, run.work)
        utterances, learnt = probes(data), run.provenance(data, model.layout)[SENTENCES]
    chosen = select_speaking(model.config)
    fitted = attrs.evolve(
        model,
        config=attrs.evolve(model.config, choices={k: s.choice for k, s in chosen.items()}),
        packages={**model.packages, **{s.cls.key(): s.package for s in chosen.values()}},
        provenance={**model.provenance, SENTENCES: model.provenance.get(SENTENCES, "") + learnt},
        licence=joined_notices(model.licence, *corpus.notices()),
    )
    result = with_loudness(Voice(fitted), utterances)
    if output is not None:
        result.save(output)
    return result
