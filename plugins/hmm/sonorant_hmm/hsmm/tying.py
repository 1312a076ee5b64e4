"""Untying and clustering: statistics for every context, then a tree for each stream and state."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

import attrs
import numpy as np

from sonorant.api import MEL_CEPSTRUM, Floats, Ints, Model, option
from sonorant.context import Forest, QuestionSet, TiedGaussians
from sonorant.training import Example, Shard, TrainingSet, TreeRule, grow_trees
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm import passes
from sonorant_hmm.hsmm.model import DURATION_FLOOR, duration_space
from sonorant_hmm.hsmm.passes import Expectation, Groups, Totals
from sonorant_hmm.hsmm.spaces import Space

Splitting = Callable[[Space, Floats, Floats, Ints], tuple[Floats, Callable[[Floats], Floats], int]]
"""What a tree is grown on.

From a space, its variance floor, the statistics `(contexts, columns)` and each context's group, it
gives additive statistics with the occupancy first, their log likelihood, and the number of
parameters in a leaf. It is called on a part of the corpus at a time, and is then given the rest as
one more context for each group.
"""

Tree = tuple[str, int]
"""A space's name and a state."""

_WRITTEN_TOGETHER = 16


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
    """Split by the usual rule, in which a leaf is one Gaussian for every speaker."""
    parameters = 2 * len(space.windows) * space.dims + space.msd
    return statistics, lambda sums: space.log_likelihood(sums, floor), parameters


def _untie(
    job: tuple[int, Sequence[Example]],
    steps: Sequence[Expectation],
    spaces: Sequence[Space],
    questions: QuestionSet,
    scratch: Path,
) -> tuple[dict[Tree, list[Shard]], dict[Tree, dict[int, Floats]], Totals]:
    """Write each tree's contexts to disk. Return them, their sum by group, and the likelihood."""
    group, examples = job
    step, total = steps[group], Totals({})
    trees = _trees([*(space.name for space in spaces), DURATIONS], step.hsmm.states)
    shards = {tree: Shard.new(scratch) for tree in trees}
    sums: dict[Tree, Floats] = {}
    for start in range(0, len(examples), _WRITTEN_TOGETHER):
        some = examples[start : start + _WRITTEN_TOGETHER]
        found = [(e, totals) for e in some for _, totals in step.each([e], spaces)]
        if not found:
            continue
        total = sum((totals for _, totals in found), total)
        answers = questions.answers([label for e, _ in found for label in e.utterance.labels])
        for tree in trees:
            name, state = tree
            stride = 1 if name == DURATIONS else step.hsmm.states
            rows = [totals.statistics[name][state::stride] for _, totals in found]
            shards[tree].add(answers, own := np.concatenate(rows, dtype=np.float32), group)
            sums[tree] = sums.get(tree, 0) + own.sum(axis=0, dtype=float)
    written = {tree: [shard] for tree, shard in shards.items()}
    return written, {tree: {group: own} for tree, own in sums.items()}, total


def _trees(names: Sequence[str], states: int) -> list[Tree]:
    return [(name, k) for name in names for k in range(1 if name == DURATIONS else states)]


@attrs.frozen(eq=False)
class _SplittingRule(TreeRule):
    """A `Splitting` for one tree. `sums` `(n, columns)` are the totals of the groups `owners`."""

    splitting: Callable[[Floats, Ints], tuple[Floats, Callable[[Floats], Floats], int]]
    sums: Floats
    owners: Ints

    def judged(self, statistics: Floats, groups: Ints) -> Floats:
        members = groups == self.owners[:, None]
        rest = self.sums - members.astype(statistics.dtype) @ statistics
        rows = np.concatenate([statistics, rest], dtype=statistics.dtype)
        return self.splitting(rows, np.concatenate([groups, self.owners]))[0][: len(groups)]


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
        totals, states = (
            passes.total(data, passes.pool, spaces, label="pooling"),
            model.layout.states,
        )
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

    def _rule(self, space: Space, sums: Floats, owners: Ints, splitting: Splitting) -> TreeRule:
        """Make the rule for one tree. `sums` `(n, columns)` are the totals of groups `owners`."""
        own = functools.partial(splitting, space, self.floors[space.name])
        _, likelihood, size = own(sums, owners)
        # Half the number of parameters that a leaf adds, times log samples.
        penalty = self._mdl(space.name) * size / 2 * math.log(max(sums[:, 0].sum(), 2))
        if splitting is one_gaussian:
            return TreeRule(likelihood, penalty, self._least(space))
        return _SplittingRule(likelihood, penalty, self._least(space), own, sums, owners)

    def _cluster(
        self, data: Sequence[TrainingSet], steps: Sequence[Expectation], splitting: Splitting
    ) -> tuple[dict[str, tuple[Forest, Floats]], Totals]:
        first, spaces = data[0], {space.name: space for space in self.spaces}
        shared = steps, self.spaces[:-1], self.model.questions, first.scratch
        shards, sums, total = first.sum_each(_untie, passes.jobs(data), *shared, label="untying")
        total, plans = Totals.merged([total]), []
        for tree in (trees := _trees(list(spaces), self.model.layout.states)):
            owners, rows = map(np.array, zip(*sorted(sums[tree].items()), strict=True))
            plans.append((shards[tree], self._rule(spaces[tree[0]], rows, owners, splitting)))
        grown, clustered = grow_trees(first, plans, len(data)), {}
        for name in spaces:
            own = (result for tree, result in zip(trees, grown, strict=True) if tree[0] == name)
            forests, leaves = zip(*own, strict=True)
            clustered[name] = Forest.join(forests), np.concatenate(leaves, axis=1)
        return clustered, total

    def __call__(
        self, groups: Groups, splitting: Splitting = one_gaussian
    ) -> tuple[dict[str, tuple[Forest, Floats]], Totals]:
        """Grow each space's trees. Return them with their sums `(groups, leaves, columns)`.

        Also the likelihood of the models that gathered the statistics.
        """
        data, steps = zip(*groups, strict=True)
        return data[0].once(lambda *model: self._cluster(data, *model), steps, splitting)

    def estimate(
        self, data: TrainingSet, step: Expectation
    ) -> tuple[dict[str, TiedGaussians], Totals]:
        """Grow each space's trees with ML Gaussians in the leaves. Also return the likelihood."""
        clustered, totals = self([(data, step)])
        tied = {}
        for space in self.spaces:
            name, (forest, sums) = space.name, clustered[space.name]
            tied[name] = space.fit(forest, sums[0], self.floors[name], self.pooled[name])
        return tied, totals
