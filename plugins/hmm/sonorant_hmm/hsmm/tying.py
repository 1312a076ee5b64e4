"""Untying and clustering: statistics for every context, then a tree for each stream and state."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Floats, naming
from sonorant.context import Forest, QuestionSet, TiedGaussians, grow_tree
from sonorant.maths import fitted_log_likelihood
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm.model import DURATION_FLOOR, DURATIONS, Hsmm, duration_moments, fit_durations
from sonorant_hmm.hsmm.passes import Expectation, Totals
from sonorant_hmm.hsmm.spaces import Space


def _untie(
    examples: Sequence[Example],
    expectation: Expectation,
    spaces: Sequence[Space],
    questions: QuestionSet,
    scratch: Path,
) -> tuple[Path, Totals]:
    """Write the statistics of each phone to disk, since they grow with the corpus."""
    states = expectation.hsmm.states
    columns: dict[str, list[Floats]] = {}
    total = Totals({})
    for example in examples:
        for _, totals in expectation.each([example], spaces):
            total += totals
            answers = np.packbits(questions.answers(example.utterance.labels), axis=1)
            columns.setdefault("answers", []).append(answers)
            for index, name in enumerate([DURATIONS, *(space.name for space in spaces)]):
                trees = states if index else 1
                for state in range(trees):
                    rows = totals.statistics[name][state::trees].astype(np.float32)
                    columns.setdefault(f"{index}.{state}", []).append(rows)
    path = scratch / f"{os.urandom(8).hex()}.npz"
    with naming(path):
        np.savez(path, allow_pickle=False, **{k: np.concatenate(v) for k, v in columns.items()})
    return path, total


@attrs.frozen(eq=False)
class Tying:
    """How to cluster. `pooled` stands in for a leaf that has no data in some window."""

    spaces: tuple[Space, ...]
    questions: QuestionSet
    pooled: Mapping[str, TiedGaussians]
    floors: Mapping[str, Floats]
    mdl: Mapping[str, float]
    least_frames: float
    least_phones: float

    def _grow(self, job: tuple[int, int], files: Sequence[Path]) -> tuple[Forest, Floats]:
        """Tree (0, 0) is for durations, and (i, k) for state k of space i − 1."""
        packed, rows = [], []
        for path in files:
            with np.load(path) as archive:
                packed.append(archive["answers"])
                rows.append(archive[f"{job[0]}.{job[1]}"])
        count = len(self.questions.binary)
        answers = np.unpackbits(np.concatenate(packed), axis=1, count=count).view(bool)
        statistics = np.concatenate(rows)
        del packed, rows
        log_samples = math.log(max(statistics[:, 0].sum(dtype=float), 2))
        if job[0] == 0:
            penalty = self.mdl[DURATIONS] * (statistics.shape[1] // 2) * log_samples
            return grow_tree(answers, statistics, _duration_likelihood, penalty, self.least_phones)
        space = self.spaces[job[0] - 1]
        # Half the number of parameters that a leaf adds, times log samples.
        parameters = 2 * len(space.windows) * space.dims + space.msd
        return grow_tree(
            answers,
            statistics,
            lambda sums: space.log_likelihood(sums, self.floors[space.name]),
            self.mdl[space.name] * parameters / 2 * log_samples,
            self.least_frames,
        )

    def __call__(self, data: TrainingSet, expectation: Expectation) -> tuple[Hsmm, Totals]:
        """The newly tied model, and the likelihood of the model that it replaces."""
        shared = expectation, self.spaces, self.questions, data.scratch
        written = list(data.map(_untie, *shared, label="untying"))
        total = Totals.merged(totals for _, totals in written)
        files = [path for path, totals in written if totals.frames]
        states = expectation.hsmm.states
        jobs = [(1 + i, k) for i in range(len(self.spaces)) for k in range(states)] + [(0, 0)]
        grown = list(data.each(self._grow, jobs, files, label="clustering"))
        for path, _ in written:
            path.unlink()
        tied = {DURATIONS: fit_durations(*grown[-1], self.pooled[DURATIONS])}
        for index, space in enumerate(self.spaces):
            forests, sums = zip(*grown[index * states : (index + 1) * states], strict=True)
            floor, pooled = self.floors[space.name], self.pooled[space.name]
            tied[space.name] = space.fit(Forest.join(forests), np.concatenate(sums), floor, pooled)
        return Hsmm(self.spaces, tied), total


def _duration_likelihood(statistics: Floats) -> Floats:
    return fitted_log_likelihood(*duration_moments(statistics), DURATION_FLOOR).sum(axis=1)
