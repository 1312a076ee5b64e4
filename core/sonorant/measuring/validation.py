"""A report on a corpus, before any training."""

from collections.abc import Sequence
from typing import Any

from sonorant.base.files import StrPath
from sonorant.corpus.advice import advise
from sonorant.corpus.findings import findings
from sonorant.corpus.rates import TrueRate
from sonorant.corpus.readers import read_corpus
from sonorant.corpus.takes import listen
from sonorant.model.config import Overrides
from sonorant.plugging.assembly import ConfigSource, read_config
from sonorant.running.workers import local_workers
from sonorant.training.fitness import averaged_speakers, explain_rate
from sonorant.training.languages import (
    for_corpus,
    for_language,
    foreign_texts,
    frontend_of,
    with_language,
)
from sonorant.training.plan import Plan


def validate(
    corpora: StrPath | Sequence[StrPath],
    *,
    config: ConfigSource = None,
    overrides: Overrides = (),
    max_utterances: int | None = None,
    jobs: int | None = None,
    language: str | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Report what `train` would use and leave out, and what deserves a look, as JSON-ready data.

    `columns`, `speakers` and `encoding` say how to read the corpus, as the flags of those names do.
    """
    chosen = for_language(read_config(config, overrides), language)
    # A wrong config is refused before the corpus is read.
    Plan.of(chosen)
    corpus = read_corpus(
        corpora, max_utterances, columns=columns, speakers=speakers, encoding=encoding, part="train"
    )
    corpus = with_language(corpus, language)
    chosen = for_corpus(chosen, corpus, language)
    plan = Plan.of(chosen)
    true = TrueRate.of(corpus)
    model = plan.blank_model(true.rate)
    frontend = frontend_of(chosen)
    with local_workers(jobs) as workers:
        takes, left_out = listen(corpus, frontend, model.layout, workers)
    rate = model.layout.rate
    report = {
        "layouts": list(corpus.layouts),
        "rate": rate,
        "rate_reason": explain_rate(plan, true, rate),
        **findings(takes, [*corpus.left_out, *left_out], frontend, rate),
    }
    foreign = foreign_texts([recording.text for recording in corpus.recordings], frontend)
    return {
        **report,
        "advice": advise(report, foreign, averaged_speakers(plan, report["speakers"])),
    }
