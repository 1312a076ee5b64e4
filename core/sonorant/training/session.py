"""What training and adapting share: from folders to examples, and an account of what was used."""

import contextlib
import importlib.metadata
import logging
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from sonorant.base.errors import SonorantWarning
from sonorant.base.files import StrPath
from sonorant.corpus.advice import faults, hints
from sonorant.corpus.features import LEVEL_DB, LEVEL_KEY, prepare_examples
from sonorant.corpus.findings import findings
from sonorant.corpus.readers import Corpus
from sonorant.corpus.screening import MISFIT
from sonorant.corpus.takes import Take, listen
from sonorant.interfaces import Frontend
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.model.streams import Layout
from sonorant.running import cache
from sonorant.running.cluster import cluster_workers
from sonorant.running.workers import local_workers
from sonorant.training.sentences import SENTENCES, record_of

log = logging.getLogger("sonorant")

_CAUSES = {
    "clipped": "it is clipped",
    "noisy": "it is very noisy",
    "other_voice": "it seems to be someone else, or another microphone",
}


def report_left_out(lines: Sequence[str]) -> None:
    for line in lines:
        warnings.warn(f"left out: {line}", SonorantWarning, stacklevel=3)


def joined_notices(*notices: str) -> str:
    """Join the notices that a voice must carry, and leave out any that an earlier one holds."""
    joined = ""
    for notice in notices:
        if f"\n\n{notice}\n\n" not in f"\n\n{joined}\n\n":
            joined = "\n\n".join(filter(None, (joined, notice)))
    return joined


def why_unaligned(take: Take) -> str:
    """Say why a take could not be aligned. The text is blamed only if the sound has no fault."""
    causes = [cause for remark, cause in _CAUSES.items() if remark in take.remarks]
    reason = f"{' and '.join(causes)}, and its words could not be found" if causes else MISFIT
    return f"{take.recording.where}: {reason}"


def _advise(report: dict[str, Any]) -> None:
    """Give the advice of `validate`: warn of the faults, and log the rest."""
    for line in faults(report):
        warnings.warn(line, SonorantWarning, stacklevel=2)
    for line in hints(report):
        log.info("%s", line)


@attrs.frozen
class Running:
    """Where the work is done: on so many local workers or a cluster, with this cache folder."""

    jobs: int | None = None
    work: StrPath | None = None
    scheduler: str | None = None


@attrs.frozen
class Session:
    takes: Sequence[Take]
    data: TrainingSet
    work: Path

    def provenance(self, used: TrainingSet, layout: Layout) -> dict[str, Any]:
        """Describe what went into the voice, and warn of the examples that dropped out."""
        names = {example.name for example in used.examples}
        lost = {example.name for example in self.data.examples} - names
        report_left_out([why_unaligned(take) for take in self.takes if take.recording.name in lost])
        return {
            "sonorant": importlib.metadata.version("sonorant"),
            "speakers": sorted({example.speaker for example in used.examples}),
            "utterances": len(names),
            "minutes": round(layout.seconds(sum(e.frames for e in used.examples)) / 60, 1),
            LEVEL_KEY: LEVEL_DB,
            SENTENCES: record_of(t.recording.text for t in self.takes if t.recording.name in names),
        }


@contextlib.contextmanager
def session(
    corpus: Corpus,
    frontend: Frontend,
    model: Model,
    running: Running,
) -> Iterator[Session]:
    """Analyse the corpus, and keep workers and a scratch folder until the block ends."""
    folder = cache.work_folder(running.work)
    report_left_out(corpus.left_out)
    with (
        cache.scratch_folder(folder) as scratch,
        cluster_workers(running.scheduler, scratch)
        if running.scheduler
        else local_workers(running.jobs, scratch) as workers,
    ):
        takes, unusable = listen(corpus, frontend, model.layout, workers)
        report_left_out(unusable)
        _advise(findings(takes, [*corpus.left_out, *unusable], frontend, model.layout.rate))
        minutes = sum(take.recording.seconds for take in takes) / 60
        log.info("analysing %d recordings, %.1f minutes", len(takes), minutes)
        examples, left_out = prepare_examples(takes, model, workers, folder, LEVEL_DB, trim=True)
        if not examples:
            raise corpus.nothing_usable(left_out)
        report_left_out(left_out)
        yield Session(takes, TrainingSet(examples, frontend, scratch, workers), folder)
