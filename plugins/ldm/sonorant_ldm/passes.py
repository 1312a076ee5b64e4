"""The E step over the corpus, and the trees that are grown on its statistics."""

import math
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant.context import Forest
from sonorant.training import Shard, Stored, TrainingSet, TreeRule, grow_trees
from sonorant_ldm.estimation import output_statistics, segment_statistics
from sonorant_ldm.kalman import smooth
from sonorant_ldm.segments import joined
from sonorant_ldm.system import System

Job = tuple[int, Sequence[Stored]]
"""A state, and some of its stored `Segments`."""


def expect(
    job: Job, system: System, by_leaf: bool, scratch: Path | None = None
) -> tuple[Floats, dict[int, Floats], float, dict[int, tuple[list[Shard], int]]]:
    """Smooth the segments of a job, and return sums that add up over jobs:

    - each leaf's `segment_statistics`, `(leaves, columns)`;
    - the `output_statistics`, by leaf or all under 0;
    - the log likelihood;
    - given `scratch`, by state: a shard of each segment's statistics, and the number of frames.
    """
    state, stored = job
    segments = joined([piece.load() for piece in stored])
    # The bits that fill the last byte are questions that nothing answers with yes.
    answers = np.unpackbits(segments.bits, axis=1).view(bool)
    leaves = system.forest.find(answers)[:, state]
    inputs = np.where(np.isnan(segments.before), system.rest, segments.before) @ system.carry.T
    rows, total = np.zeros((system.forest.leaves, 2 + 10 * len(system.carry))), 0.0
    outputs: dict[int, Floats] = {}
    shard = Shard.new(scratch) if scratch else None
    for leaf in np.unique(leaves).tolist():
        members = np.flatnonzero(leaves == leaf)
        frames, lengths = segments.frames_of(members), segments.lengths[members]
        steps = system.entry[leaf], system.transition[leaf]
        smoothed = smooth(frames, lengths, inputs[members], *steps, system.output[leaf])
        by_segment = segment_statistics(smoothed, lengths, inputs[members])
        rows[leaf] = by_segment.sum(axis=0)
        if shard:
            shard.add(answers[members], by_segment)
        key = leaf if by_leaf else 0
        outputs[key] = outputs.get(key, 0) + output_statistics(smoothed, frames)
        total += smoothed.log_likelihood
    return rows, outputs, total, {state: ([shard], len(segments.frames))} if shard else {}


def regrow(
    data: TrainingSet, jobs: Sequence[Job], system: System, rule: TreeRule, label: str
) -> tuple[Floats, dict[int, Floats], float, Forest]:
    """Grow a new tree for each state. Return the sums of `expect` on them, and the trees.

    A split is charged `rule.penalty` times the logarithm of the state's frames.
    """
    _, outputs, total, states = data.sum_each(
        expect, jobs, system, False, data.scratch, label=label
    )
    plans = [
        (shards, attrs.evolve(rule, penalty=rule.penalty * math.log(max(frames, 2))))
        for _, (shards, frames) in sorted(states.items())
    ]
    forests, sums = zip(*grow_trees(data, plans), strict=True)
    return np.concatenate(sums, axis=1)[0], outputs, total, Forest.join(forests)
