"""From folders of recordings to a voice."""

import logging
import os
import warnings
from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantWarning
from sonorant.base.files import StrPath
from sonorant.base.outputs import check_outputs
from sonorant.corpus.rates import TrueRate
from sonorant.corpus.readers import Corpus, read_corpus
from sonorant.interfaces import Frontend
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.config import Overrides, override_pairs
from sonorant.model.questions import QuestionSet
from sonorant.plugging.assembly import ConfigSource, read_config
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.registry import installed
from sonorant.speaking.loading import load, source_files
from sonorant.speaking.voice import Voice
from sonorant.training.adaptation import run_adaptation
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.chain import run_stages
from sonorant.training.choosing import Chooser
from sonorant.training.fitness import averaged_speakers, explain_rate
from sonorant.training.languages import (
    for_adapting,
    for_corpus,
    for_language,
    foreign_texts,
    frontend_of,
    with_language,
)
from sonorant.training.loudness import probes, with_loudness
from sonorant.training.plan import Plan, report_spares
from sonorant.training.previews import previewing
from sonorant.training.session import Running, joined_notices, session

log = logging.getLogger("sonorant")

_LITTLE_MINUTES = 3


def _check_language(corpus: Corpus, frontend: Frontend) -> None:
    if message := foreign_texts([recording.text for recording in corpus.recordings], frontend):
        warnings.warn(message, SonorantWarning, stacklevel=4)


def _questions(frontend: Frontend, data: TrainingSet) -> QuestionSet:
    """Get the questions about the corpus's phones, and warn of the phones that it lacks."""
    slots = (slot for example in data.examples for slot in example.transcript.slots)
    phones = {phone for slot in slots for alternative in slot for phone in alternative}
    with blaming_plugins(type(frontend)):
        inventory, questions = set(frontend.inventory()), frontend.questions_for(phones)
    if missing := " ".join(sorted(inventory - phones)):
        message = f"the corpus has no example of these phones, so others stand in: {missing}"
        warnings.warn(message, SonorantWarning, stacklevel=4)
    return questions


def _trained(
    plan: Plan, corpus: Corpus, output: StrPath | None, running: Running, licence: str
) -> Voice:
    true = TrueRate.of(corpus)
    notices = joined_notices(licence, *corpus.notices())
    model = attrs.evolve(plan.blank_model(true.rate), licence=notices)
    log.info("%s", explain_rate(plan, true, model.layout.rate))
    report_spares(plan.stages, plan.config)
    if message := averaged_speakers(plan, {r.speaker for r in corpus.recordings}):
        warnings.warn(message, SonorantWarning, stacklevel=3)
    frontend = plan.speaking["frontend"].build(model)
    _check_language(corpus, frontend)
    with previewing(output) as preview:
        with session(corpus, frontend, model, running) as run:
            model = attrs.evolve(model, questions=_questions(frontend, run.data))
            model, data = run_stages(plan.stages, model, run.data, run.work, preview=preview)
            utterances = probes(data)
        provenance = {**model.provenance, **run.provenance(data, model.layout)}
        if (minutes := provenance["minutes"]) < _LITTLE_MINUTES:
            message = f"only {minutes:.1f} minutes of speech: the voice will speak, but not clearly"
            advice = "`adapt` makes more of so little, from a voice that reads the language"
            warnings.warn(f"{message}. {advice}", SonorantWarning, stacklevel=3)
        voice = with_loudness(Voice(attrs.evolve(model, provenance=provenance)), utterances)
        if output is not None:
            voice.save(output)
    return voice


def train(
    corpora: StrPath | Sequence[StrPath],
    output: StrPath | None = None,
    *,
    config: ConfigSource = None,
    overrides: Overrides = (),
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
    """Train a voice, and write it to `output` if that is given.

    `config` is a preset, a TOML file or a table. `max_utterances` limits each speaker's. `work`
    is the folder for cached features and stages. `scheduler` is the address of a Dask cluster.
    `licence` is stored in the voice. `language` is a tag such as `de`, and picks a front end that
    reads it. A preset with a chooser picks a recipe for the corpus, which may be to adapt a voice.
    `columns`, `speakers` and `encoding` say how the corpus is read, as their flags do.
    Progress goes to the `sonorant` logger.
    """
    chooser, overrides = Chooser.of(config), override_pairs(overrides)
    usual = chooser.reading(overrides) if chooser else read_config(config, overrides)
    usual = for_language(usual, language)
    if not chooser:
        # A wrong config is refused before the corpus is read.
        Plan.of(usual)
    running = Running(jobs, work, scheduler)
    config_file = config if isinstance(config, str | os.PathLike) else None
    check_outputs([(output, "a voice")], [config_file, *source_files(None, overrides)])
    corpus = read_corpus(
        corpora, max_utterances, columns=columns, speakers=speakers, encoding=encoding, part="train"
    )
    check_outputs([(output, "a voice")], corpus.files)
    corpus = with_language(corpus, language)
    usual = for_corpus(usual, corpus, language)
    if chooser:
        recipe = chooser.recipe(usual, corpus, TrueRate.of(corpus).rate, jobs)
        settings = [*recipe.settings.items(), *chooser.settings(overrides)]
        if recipe.voice:
            start = load(installed().voice(recipe.voice)).model
            adaptation = AdaptationPlan.of(start, settings)
            corpus, reading = for_adapting(adaptation, corpus, frontend_of(usual).language)
            adaptation = AdaptationPlan.of(start, [*settings, *reading])
            _check_language(corpus, Voice(adaptation.model).frontend)
            return run_adaptation(adaptation, corpus, output, running, licence)
        usual = for_corpus(read_config(recipe.preset, settings), corpus, language)
    return _trained(Plan.of(usual), corpus, output, running, licence)
