"""Passes over the corpus. Each maps over batches of examples, and sums what they return."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs
import numpy as np

from sonorant.api import Aligner, Alignment, Floats, Frontend, Ints, SonorantError
from sonorant.training import Example
from sonorant_hmm.hsmm.model import Hsmm, Sentence, Statistics
from sonorant_hmm.hsmm.spaces import Space

SentenceOf = Callable[[Example], Sentence]

_QUIET_SHARE = 0.05


@attrs.frozen(eq=False)
class Totals:
    statistics: Statistics
    log_likelihood: float = 0.0
    frames: int = 0

    def __add__(self, other: "Totals") -> "Totals":
        statistics = {name: own + other.statistics[name] for name, own in self.statistics.items()}
        likelihood = self.log_likelihood + other.log_likelihood
        return Totals(statistics, likelihood, self.frames + other.frames)

    @classmethod
    def merged(cls, parts: Iterable["Totals"]) -> "Totals":
        parts = iter(parts)
        total = sum(parts, next(parts))
        if not total.frames:
            raise SonorantError("no recording can be aligned: each is too short for its text")
        return total


def pool(examples: Sequence[Example], spaces: Sequence[Space]) -> Totals:
    """Two rows for each stream: all frames, and those that are taken to be silent.

    The silent ones are lowest in the first dimension of the first stream, a cepstrum's energy.
    """
    statistics = {space.name: np.zeros((2, space.columns)) for space in spaces}
    for example in examples:
        features = example.features()
        energy = np.nan_to_num(features[spaces[0].name][:, 0])
        quiet = energy <= np.quantile(energy, _QUIET_SHARE)
        for space in spaces:
            rows = space.rows(features)
            statistics[space.name] += rows.sum(axis=0), rows[quiet].sum(axis=0)
    return Totals(statistics, 0.0, sum(example.frames for example in examples))


@attrs.frozen(eq=False)
class Expectation:
    """The E step under one model. An example with no path through it is passed over."""

    hsmm: Hsmm
    sentence_of: SentenceOf
    beam: float
    scale: float = 1.0

    def each(
        self, examples: Sequence[Example], spaces: Sequence[Space] | None = None
    ) -> Iterator[tuple[Sentence, Totals]]:
        for example in examples:
            sentence, features = self.sentence_of(example), example.features()
            try:
                likelihood, statistics = self.hsmm.expect(
                    sentence, features, self.beam, self.scale, spaces
                )
            except SonorantError:
                continue
            yield sentence, Totals(statistics, likelihood, example.frames)

    def by_leaf(self, examples: Sequence[Example]) -> Totals:
        sums = self.hsmm.empty_statistics()
        likelihood, frames = 0.0, 0
        for sentence, totals in self.each(examples):
            for name, leaves in self.hsmm.leaves(sentence).items():
                _add_rows(sums[name], leaves, totals.statistics[name])
            likelihood, frames = likelihood + totals.log_likelihood, frames + totals.frames
        return Totals(sums, likelihood, frames)


def _add_rows(sums: Floats, leaves: Ints, rows: Floats) -> None:
    order = np.argsort(leaves, kind="stable")
    distinct, starts = np.unique(leaves[order], return_index=True)
    sums[distinct] += np.add.reduceat(rows[order], starts)


def align(
    examples: Sequence[Example], aligner: Aligner, frontend: Frontend
) -> dict[str, Alignment]:
    alignments = {}
    for example in examples:
        features = example.features()
        try:
            alignments[example.name] = aligner(frontend, example.transcript, features)
        except SonorantError:
            continue
    return alignments
