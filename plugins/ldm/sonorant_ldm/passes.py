"""The E step over the corpus, and the trees that are grown on its statistics."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant.context import Forest
from sonorant.training import Shard, TrainingSet, TreeRule, grow_trees
from sonorant_ldm.estimation import Dynamics, OutputStatistics, segment_statistics
from sonorant_ldm.kalman import smooth
from sonorant_ldm.segments import Segments
from sonorant_ldm.system import System

Outputs = dict[int, OutputStatistics]
Contexts = dict[int, tuple[list[Shard], int]]
"""For each state, its segments' statistics on disk and its number of frames."""


def _expect(
    job: tuple[int, Sequence[Path]],
    system: System,
    questions: int,
    by_leaf: bool,
    scratch: Path | None,
) -> tuple[Floats, Outputs, float, Contexts]:
    """One state of some files. Each segment's statistics go to `scratch`, if that is given."""
    state, paths = job
    segments = Segments.load(paths, state, questions)
    leaves = system.forest.find(segments.answers)[:, state]
    inputs = np.where(np.isnan(segments.before), system.rest, segments.before) @ system.carry.T
    rows, total = np.zeros((system.forest.leaves, 2 + 10 * len(system.carry))), 0.0
    outputs: Outputs = {}
    shard = Shard.new(scratch) if scratch else None
    for leaf in np.unique(leaves).tolist():
        members = np.flatnonzero(leaves == leaf)
        frames, lengths = segments.frames_of(members), segments.lengths[members]
        steps = system.entry[leaf], system.transition[leaf]
        smoothed = smooth(frames, lengths, inputs[members], *steps, system.output[leaf])
        own = segment_statistics(smoothed, lengths, inputs[members])
        rows[leaf] = own.sum(axis=0)
        if shard:
            shard.add(segments.answers[members], own)
        heard, key = OutputStatistics.of(smoothed, frames), leaf if by_leaf else 0
        outputs[key] = outputs[key] + heard if key in outputs else heard
        total += smoothed.log_likelihood
    return rows, outputs, total, {state: ([shard], len(segments.frames))} if shard else {}


@attrs.frozen(eq=False)
class Expected:
    """Statistics `(leaves, columns)` under `forest`. `outputs` are by leaf, or all under 0."""

    forest: Forest
    rows: Floats
    outputs: Mapping[int, OutputStatistics]
    log_likelihood: float


@attrs.frozen(eq=False)
class Passes:
    """Passes over the `runs` of files that hold one stream."""

    data: TrainingSet
    runs: Sequence[Sequence[Path]]
    questions: int

    def _sum(
        self, system: System, label: str, by_leaf: bool, scratch: Path | None
    ) -> tuple[Floats, Outputs, float, Contexts]:
        jobs = [(state, run) for state in range(len(system.forest.roots)) for run in self.runs]
        shared = system, self.questions, by_leaf, scratch
        return self.data.sum_each(_expect, jobs, *shared, label=label)

    def expect(self, system: System, label: str, by_leaf: bool) -> Expected:
        """On the system's own trees. With `by_leaf`, each leaf's outputs are kept apart."""
        return Expected(system.forest, *self._sum(system, label, by_leaf, None)[:3])

    def regrow(
        self, system: System, label: str, dynamics: Dynamics, mdl: float, least: float
    ) -> Expected:
        """On new trees, with the MDL factor `mdl` and at least `least` segments in a leaf."""
        _, outputs, likelihood, contexts = self._sum(system, label, False, self.data.scratch)
        plans = []
        for _, (shards, frames) in sorted(contexts.items()):
            # A leaf has six numbers for each element of the state.
            penalty = mdl * 3 * len(system.carry) * math.log(max(frames, 2))
            plans.append((shards, TreeRule(dynamics.log_likelihood, penalty, least)))
        forests, sums = zip(*grow_trees(self.data, plans), strict=True)
        return Expected(Forest.join(forests), np.concatenate(sums, axis=1)[0], outputs, likelihood)
