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
from sonorant.corpus.features import prepare_examples
from sonorant.corpus.readers import Corpus
from sonorant.corpus.screening import check_texts
from sonorant.interfaces import Frontend
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.model.streams import Layout
from sonorant.running import cache
from sonorant.running.cluster import cluster_workers
from sonorant.running.workers import local_workers

log = logging.getLogger("sonorant")


def report_left_out(lines: Sequence[str]) -> None:
    for line in lines:
        warnings.warn(f"left out: {line}", SonorantWarning, stacklevel=3)


@attrs.frozen
class Running:
    """Where the work is done: on so many local workers or a cluster, with this cache folder."""

    jobs: int | None = None
    work: StrPath | None = None
    scheduler: str | None = None


@attrs.frozen
class Session:
    corpus: Corpus
    data: TrainingSet
    work: Path

    def provenance(self, used: TrainingSet, layout: Layout) -> dict[str, Any]:
        """Describe what went into the voice, and warn of the examples that dropped out."""
        names = {example.name for example in used.examples}
        audio = {recording.name: recording.audio for recording in self.corpus.recordings}
        lost = [audio[example.name] for example in self.data.examples if example.name not in names]
        report_left_out([f"{path}: its text does not fit its audio" for path in lost])
        return {
            "sonorant": importlib.metadata.version("sonorant"),
            "speakers": sorted({example.speaker for example in used.examples}),
            "utterances": len(names),
            "minutes": round(layout.seconds(sum(e.frames for e in used.examples)) / 60, 1),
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
        check_texts(corpus, frontend, workers)
        minutes = sum(recording.seconds for recording in corpus.recordings) / 60
        log.info("analysing %d recordings, %.1f minutes", len(corpus.recordings), minutes)
        examples, left_out = prepare_examples(
            corpus.recordings, frontend, model, workers, folder, trim=True
        )
        if not examples:
            raise corpus.nothing_usable(left_out)
        report_left_out(left_out)
        yield Session(corpus, TrainingSet(examples, frontend, scratch, workers), folder)
