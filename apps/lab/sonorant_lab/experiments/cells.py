"""Training the voices of a plan."""

import collections
import hashlib
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import sonorant
from sonorant import Voice
from sonorant.api import SonorantError, prefix_errors
from sonorant.configs import (
    check_trainable,
    for_language,
    is_chosen_later,
    read_config,
    select_speaking,
)
from sonorant.corpus import Corpus
from sonorant.speaking import as_voice
from sonorant_lab.experiments.plan import Plan, Row

log = logging.getLogger("sonorant")

_LONGEST_STEM = 60


def stem_of(label: str) -> str:
    """Make a file's name of any label. The hash keeps labels apart that differ only in signs."""
    plain = re.sub("[^a-z0-9]+", "-", label.lower()).strip("-")[:_LONGEST_STEM]
    return f"{plain or 'system'}-{hashlib.sha256(label.encode()).hexdigest()[:6]}"


@attrs.frozen(eq=False)
class Cell:
    """One voice of the experiment: a row with one of its seeds, or with None its own."""

    row: Row
    seed: int | None

    @property
    def label(self) -> str:
        return self.row.label() + ("" if self.seed is None else f", seed={self.seed}")

    @property
    def seeded(self) -> dict[str, Any]:
        return {} if self.seed is None else {"seed": self.seed}


def cells_of(plan: Plan) -> list[Cell]:
    seeds: Sequence[int | None] = plan.settings.seeds or [None]
    return [Cell(row, seed) for row in plan.rows for seed in seeds]


def utterances_for(corpus: Corpus, minutes: float) -> int:
    """Count the recordings that give each speaker about so many minutes."""
    lengths = collections.defaultdict(list)
    for recording in corpus.recordings:
        lengths[recording.speaker].append(recording.seconds / 60)
    if minutes > 1.05 * (most := max(map(sum, lengths.values()))):
        raise SonorantError(f"{minutes:g} minutes are asked for, and a speaker has {most:.1f}")
    counts = np.arange(1, 1 + max(map(len, lengths.values())))
    totals = [np.cumsum(own)[np.minimum(counts, len(own)) - 1] for own in lengths.values()]
    return int(counts[np.abs(np.mean(totals, axis=0) - minutes).argmin()])


def _stored(plan: Plan, row: Row) -> Voice:
    return as_voice(path if (path := plan.folder / row.voice).is_file() else row.voice)


def check_rows(plan: Plan) -> None:
    """Refuse a wrong config before any system is trained."""
    for row in plan.rows:
        with prefix_errors(row.label()):
            if row.voice:
                _stored(plan, row).configured(row.speak)
            elif not is_chosen_later(row.config):
                config = read_config(row.config, row.part(""))
                check_trainable(for_language(config, plan.settings.language or None))
                select_speaking(config.overridden(row.speak))


def trained(
    plan: Plan, cells: Sequence[Cell], amounts: Mapping[float, int], running: Mapping[str, Any]
) -> Iterator[tuple[Cell, Voice]]:
    """Yield each cell's voice. Cells that differ only in how they speak share one training."""
    groups = collections.defaultdict(list)
    for cell in cells:
        groups[cell.row.training, cell.seed].append(cell)
    for number, (first, *others) in enumerate(groups.values(), 1):
        log.info("experiment: voice %d of %d: %s", number, len(groups), first.label)
        with prefix_errors(first.label):
            if first.row.voice:
                voice = _stored(plan, first.row).configured(first.seeded)
            else:
                voice = sonorant.train(
                    plan.paths(plan.settings.train),
                    config=first.row.config,
                    overrides=first.row.part("") | first.seeded,
                    max_utterances=amounts.get(first.row.minutes or 0),
                    language=plan.settings.language or None,
                    **running,
                )
        for cell in (first, *others):
            with prefix_errors(cell.label):
                speaking = voice.configured(cell.row.speak)
            yield cell, speaking
