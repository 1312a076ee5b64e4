"""From folders of recordings to a voice."""

import logging
import warnings
from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantWarning
from sonorant.base.files import StrPath, check_writable
from sonorant.corpus.rates import TrueRate
from sonorant.corpus.readers import read_corpus
from sonorant.model.config import Overrides
from sonorant.plugging.assembly import ConfigSource, read_config
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.untrained import build_untrained
from sonorant.speaking.voice import Voice
from sonorant.training.chain import run_stages
from sonorant.training.fitness import averaged_speakers, explain_rate
from sonorant.training.languages import for_language, foreign_texts
from sonorant.training.plan import Plan
from sonorant.training.session import session

log = logging.getLogger("sonorant")

_LITTLE_MINUTES = 3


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
) -> Voice:
    """Train a voice, and write it to `output` if that is given.

    `config` is a preset, a TOML file or a table. `max_utterances` limits each speaker's. `work`
    is the folder for cached features and stages. `scheduler` is the address of a Dask cluster.
    `licence` is stored in the voice. `language` is a tag such as `de`, and picks a front end that
    reads it. Progress goes to the `sonorant` logger.
    """
    plan = Plan.of(for_language(read_config(config, overrides), language))
    if output is not None:
        check_writable(output)
    corpus = read_corpus(corpora, max_utterances)
    true = TrueRate.of(corpus)
    model = plan.blank_model(true.rate)
    log.info("%s", explain_rate(plan, true, model.layout.rate))
    if message := averaged_speakers(plan, {r.speaker for r in corpus.recordings}):
        warnings.warn(message, SonorantWarning, stacklevel=2)
    frontend, vocoder = (build_untrained(plan.speaking[k], model) for k in ("frontend", "vocoder"))
    if message := foreign_texts([recording.text for recording in corpus.recordings], frontend):
        warnings.warn(message, SonorantWarning, stacklevel=2)
    with session(corpus, frontend, vocoder, jobs, work, scheduler) as run:
        slots = (slot for example in run.data.examples for slot in example.transcript.slots)
        phones = {phone for slot in slots for alternative in slot for phone in alternative}
        with blaming_plugins(type(frontend)):
            inventory, questions = set(frontend.inventory()), frontend.questions_for(phones)
        if missing := " ".join(sorted(inventory - phones)):
            message = f"the corpus has no example of these phones, so others stand in: {missing}"
            warnings.warn(message, SonorantWarning, stacklevel=2)
        model = attrs.evolve(model, questions=questions)
        model, data = run_stages(plan.stages, model, run.data, run.work)
    provenance = run.provenance(data, model.layout)
    if (minutes := provenance["minutes"]) < _LITTLE_MINUTES:
        message = f"only {minutes:.1f} minutes of speech: the voice will speak, but not clearly"
        warnings.warn(f"{message}. `adapt` makes more of so little", SonorantWarning, stacklevel=2)
    voice = Voice(attrs.evolve(model, licence=licence, provenance=provenance))
    if output is not None:
        voice.save(output)
    return voice
