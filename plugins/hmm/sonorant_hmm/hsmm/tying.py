"""Untying and clustering: statistics for every context, then a tree for each stream and state."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

import attrs
import numpy as np
from scipy.sparse import csr_array

from sonorant.api import MEL_CEPSTRUM, Bools, Floats, Ints, Model, option, prefix_errors
from sonorant.context import Forest, QuestionSet, TiedGaussians, grow_tree
from sonorant.training import Example, TrainingSet
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm import passes
from sonorant_hmm.hsmm.model import DURATION_FLOOR, duration_space
from sonorant_hmm.hsmm.passes import Expectation, Groups, Totals
from sonorant_hmm.hsmm.spaces import Space

Splitting = Callable[[Space, Floats, Floats, Ints], tuple[Floats, Callable[[Floats], Floats], int]]
"""What a tree is grown on.

From a space, its variance floor, the statistics `(contexts, columns)` and each context's group, it
gives additive statistics with the occupancy first, their log likelihood, and the number of
parameters in a leaf.
"""


@attrs.frozen
class TyingOptions:
    mdl: float = option(1.0, "Factor on the MDL penalty. Less grows larger trees.", least=0)
    stream_mdl: dict[str, float] = option({}, "Further factors, by stream name.", least=0)
    duration_mdl: float = option(1.0, "Further factor for the duration tree.", least=0)
    ample_minutes: float = option(
        120.0,
        "With less speech the spectrum's MDL factor falls, as the square root, to 1/4.",
        least=0,
    )
    least_frames: float = option(10.0, "Least occupancy of a stream's leaf.", least=0)
    least_phones: float = option(5.0, "Least occupancy of a duration leaf.", least=0)
    variance_floor: float = option(0.01, "As a share of the global variance.", least=1e-6, most=1)
    beam: float = option(400.0, "Pruning beam, in log likelihood.", least=1)


def one_gaussian(
    space: Space, floor: Floats, statistics: Floats, groups: Ints
) -> tuple[Floats, Callable[[Floats], Floats], int]:
    """The usual `Splitting`: a leaf is one Gaussian for everybody."""
    parameters = 2 * len(space.windows) * space.dims + space.msd
    return statistics, lambda sums: space.log_likelihood(sums, floor), parameters


def _untie(
    job: tuple[int, Expectation, Sequence[Example]],
    spaces: Sequence[Space],
    questions: QuestionSet,
    scratch: Path,
) -> tuple[Path, int, Totals]:
    """Write the statistics of each phone to disk, since they grow with the corpus."""
    group, expectation, examples = job
    states = expectation.hsmm.states
    columns: dict[str, list[Floats]] = {}
    total = Totals({})
    for example in examples:
        for _, totals in expectation.each([example], spaces):
            total += totals
            answers = np.packbits(questions.answers(example.utterance.labels), axis=1)
            columns.setdefault("answers", []).append(answers)
            for index, name in enumerate([*(space.name for space in spaces), DURATIONS]):
                trees = 1 if name == DURATIONS else states
                for state in range(trees):
                    rows = totals.statistics[name][state::trees].astype(np.float32)
                    columns.setdefault(f"{index}.{state}", []).append(rows)
    path = scratch / f"{os.urandom(8).hex()}.npz"
    with prefix_errors(path):
        np.savez(path, allow_pickle=False, **{k: np.concatenate(v) for k, v in columns.items()})
    return path, group, total


@attrs.frozen(eq=False)
class Tying:
    """How to cluster a corpus. `spaces` ends with the durations'.

    `corpus` holds its totals. `pooled` is one leaf for all of it, which stands in for a leaf that
    has no data in some window.
    """

    options: TyingOptions
    model: Model
    spaces: tuple[Space, ...]
    corpus: Totals
    pooled: Mapping[str, TiedGaussians]
    floors: Mapping[str, Floats]

    @classmethod
    def of(
        cls, options: TyingOptions, model: Model, data: TrainingSet, spaces: Sequence[Space]
    ) -> Self:
        totals, states = Totals.merged(data.map(passes.pool, spaces)), model.layout.states
        pooled = {space.name: space.pooled(totals.statistics[space.name][0]) for space in spaces}
        floors = {name: options.variance_floor * tied.variances[0] for name, tied in pooled.items()}
        phones = sum(len(slot[0]) for e in data.examples for slot in e.transcript.slots)
        mean = np.full((1, states), totals.frames / (phones * states))
        pooled[DURATIONS] = TiedGaussians(Forest.leaf(), mean, np.maximum(mean**2, 1))
        floors[DURATIONS] = DURATION_FLOOR
        bare = Model(model.config, model.layout, model.questions)
        return cls(options, bare, (*spaces, duration_space(states)), totals, pooled, floors)

    def _mdl(self, name: str) -> float:
        options, layout = self.options, self.model.layout
        factor = options.mdl * {DURATIONS: options.duration_mdl, **options.stream_mdl}.get(name, 1)
        if options.ample_minutes and (stream := layout.find(MEL_CEPSTRUM)) and stream.name == name:
            # On minutes of speech, plain MDL leaves this wide stream fewer leaves than phones.
            share = layout.seconds(self.corpus.frames) / (60 * options.ample_minutes)
            factor *= min(max(share**0.5, 0.25), 1)
        return factor

    def _least(self, space: Space) -> float:
        return self.options.least_phones if space.name == DURATIONS else self.options.least_frames

    def _tree(
        self, space: Space, answers: Bools, statistics: Floats, owners: Ints, splitting: Splitting
    ) -> Forest:
        judged, likelihood, size = splitting(space, self.floors[space.name], statistics, owners)
        # Half the number of parameters that a leaf adds, times log samples.
        penalty = self._mdl(space.name) * size / 2
        penalty *= math.log(max(statistics[:, 0].sum(dtype=float), 2))
        return grow_tree(answers, judged, likelihood, penalty, self._least(space))[0]

    def _grow(
        self,
        job: tuple[int, int],
        files: Sequence[tuple[Path, int]],
        groups: int,
        splitting: Splitting,
    ) -> tuple[Forest, Floats]:
        """The tree for state k of space i, and its sums `(groups, leaves, columns)`."""
        packed, rows = [], []
        for path, _ in files:
            with np.load(path) as archive:
                packed.append(archive["answers"])
                rows.append(archive[f"{job[0]}.{job[1]}"])
        owners = np.repeat([group for _, group in files], list(map(len, rows)))
        count = len(self.model.questions.binary)
        answers = np.unpackbits(np.concatenate(packed), axis=1, count=count).view(bool)
        statistics = np.concatenate(rows)
        del packed, rows
        forest = self._tree(self.spaces[job[0]], answers, statistics, owners, splitting)
        cells = owners * forest.leaves + forest.find(answers)[:, 0], np.arange(len(owners))
        gather = csr_array((np.ones(len(owners)), cells), (groups * forest.leaves, len(owners)))
        sums = np.column_stack([gather @ column for column in statistics.T])
        return forest, sums.reshape(groups, forest.leaves, -1)

    def __call__(
        self, groups: Groups, splitting: Splitting = one_gaussian
    ) -> tuple[dict[str, tuple[Forest, Floats]], Totals]:
        """For each space its new trees, and their sums `(groups, leaves, columns)`.

        Also the likelihood of the models that gathered the statistics.
        """
        data = groups[0][0]
        shared = self.spaces[:-1], self.model.questions, data.scratch
        written = list(data.each(_untie, passes.jobs(groups), *shared, label="untying"))
        total = Totals.merged(totals for *_, totals in written)
        files = [(path, group) for path, group, totals in written if totals.frames]
        trees = [self.model.layout.states] * (len(self.spaces) - 1) + [1]
        jobs = [(index, state) for index, count in enumerate(trees) for state in range(count)]
        grown = data.each(self._grow, jobs, files, len(groups), splitting, label="clustering")
        results = dict(zip(jobs, grown, strict=True))
        for path, *_ in written:
            path.unlink()
        clustered = {}
        for index, (space, count) in enumerate(zip(self.spaces, trees, strict=True)):
            forests, sums = zip(*(results[index, state] for state in range(count)), strict=True)
            clustered[space.name] = Forest.join(forests), np.concatenate(sums, axis=1)
        return clustered, total

    def estimate(
        self, data: TrainingSet, step: Expectation
    ) -> tuple[dict[str, TiedGaussians], Totals]:
        """For each space new trees with ML Gaussians in their leaves, and `step`'s likelihood."""
        clustered, totals = self([(data, step)])
        tied = {}
        for space in self.spaces:
            name, (forest, sums) = space.name, clustered[space.name]
            tied[name] = space.fit(forest, sums[0], self.floors[name], self.pooled[name])
        return tied, totals
