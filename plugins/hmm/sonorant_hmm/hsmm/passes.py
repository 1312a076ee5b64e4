"""Passes over the corpus. Each maps over batches of examples, and sums what they return."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from sonorant.api import Aligner, Alignment, Floats, Frontend, Ints, SonorantError
from sonorant.context import QuestionSet
from sonorant.training import Example, TrainingSet
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm.model import Hsmm, Sentence, Statistics
from sonorant_hmm.hsmm.sentences import full_context
from sonorant_hmm.hsmm.spaces import Space

R = TypeVar("R")
SentenceOf = Callable[[Example], Sentence]

_QUIET_SHARE = 0.05
_LEAST_GV_FRAMES = 10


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


def total(
    data: TrainingSet, function: Callable[..., Totals], *shared: Any, label: str = ""
) -> Totals:
    """Sum a pass, in which at least one example must be aligned."""
    return Totals.merged([data.sum(function, *shared, label=label)])


def pool(examples: Sequence[Example], spaces: Sequence[Space]) -> Totals:
    """Sum two rows for each stream: all frames, and those that are taken to be silent.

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

    @classmethod
    def in_context(cls, hsmm: Hsmm, questions: QuestionSet, beam: float) -> "Expectation":
        """Make the E step of a tied model, for examples whose phones are chosen."""
        sentence_of = functools.partial(_in_context, questions=questions, states=hsmm.states)
        return cls(hsmm, sentence_of, beam)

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
                add_rows(sums[name], leaves, totals.statistics[name])
            likelihood, frames = likelihood + totals.log_likelihood, frames + totals.frames
        return Totals(sums, likelihood, frames)


def aligned_statistics(example: Example, spaces: Sequence[Space]) -> Statistics:
    """Gather statistics as `Hsmm.expect` does, on the one path of an example's alignment."""
    durations, features = example.durations, example.features()
    starts = durations.cumsum() - durations.ravel()
    statistics = {space.name: np.add.reduceat(space.rows(features), starts) for space in spaces}
    statistics[DURATIONS] = np.hstack([np.ones((len(durations), 2)), durations, durations**2])
    return statistics


class OnTheAlignment(Expectation):
    """An E step that keeps each example's alignment, and gives no likelihood."""

    def each(
        self, examples: Sequence[Example], spaces: Sequence[Space] | None = None
    ) -> Iterator[tuple[Sentence, Totals]]:
        for example in examples:
            statistics = aligned_statistics(example, spaces or self.hsmm.spaces)
            yield self.sentence_of(example), Totals(statistics, 0.0, example.frames)


Groups = Sequence[tuple[TrainingSet, Expectation]]
"""Parts of a corpus, such as its speakers, each with its own model."""


def jobs(groups: Sequence[TrainingSet]) -> list[tuple[int, Sequence[Example]]]:
    return [(index, batch) for index, data in enumerate(groups) for batch in data.batches]


def _by_leaf(job: tuple[int, Sequence[Example]], steps: Sequence[Expectation]) -> dict[int, Totals]:
    return {job[0]: steps[job[0]].by_leaf(job[1])}


def expect_groups(groups: Groups, label: str = "") -> tuple[Statistics, Totals]:
    """Gather `(groups, leaves, columns)` and the likelihood, for models with the same trees."""
    data, steps = zip(*groups, strict=True)
    found = data[0].sum_each(_by_leaf, jobs(data), steps, label=label)
    like = steps[0].hsmm.empty_statistics()
    sums = {name: np.zeros((len(groups), *rows.shape)) for name, rows in like.items()}
    for group, totals in found.items():
        for name, rows in totals.statistics.items():
            sums[name][group] = rows
    return sums, Totals.merged([Totals({}), *found.values()])


def _in_context(example: Example, questions: QuestionSet, states: int) -> Sentence:
    return full_context(example.utterance, questions, states)


def add_rows(sums: Floats, leaves: Ints, rows: Floats) -> None:
    """Add each of `rows` to the row of `sums` that its leaf names."""
    places = leaves[:, None] * sums.shape[1] + np.arange(sums.shape[1])
    np.add.at(sums.reshape(-1), places.ravel(), rows.ravel())


def by_name(
    data: TrainingSet, function: Callable[..., dict[str, R]], *shared: Any, label: str = ""
) -> dict[str, R]:
    """Run a pass that gives something for each example, and keep it for a run that resumes."""

    def gathered(*call: Any) -> dict[str, R]:
        return {name: own for batch in data.map(*call, label=label) for name, own in batch.items()}

    return data.once(gathered, function, *shared)


def align(data: TrainingSet, aligner: Aligner) -> dict[str, Alignment]:
    return by_name(data, _align, aligner, data.frontend, label="aligning")


def _align(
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


def global_variances(example: Example) -> dict[str, Floats]:
    """Measure the variance `(dims,)` of speech in each stream with enough frames (Toda, 22)."""
    speech = example.utterance.speech(example.durations)
    frames = {name: v[speech & ~np.isnan(v[:, 0])] for name, v in example.features().items()}
    return {name: v.var(axis=0) for name, v in frames.items() if len(v) >= _LEAST_GV_FRAMES}


def _variance_sums(examples: Sequence[Example]) -> dict[str, tuple[Floats, int]]:
    own: dict[str, list[Floats]] = {}
    for example in examples:
        for name, variances in global_variances(example).items():
            own.setdefault(name, []).append(variances)
    return {name: (np.sum(values, axis=0), len(values)) for name, values in own.items()}


def mean_global_variance(data: TrainingSet) -> dict[str, Floats]:
    """Average `global_variances` over the examples, for each stream that has any."""
    sums = data.sum(_variance_sums) if data.examples else {}
    return {name: summed / count + 1e-20 for name, (summed, count) in sums.items()}
