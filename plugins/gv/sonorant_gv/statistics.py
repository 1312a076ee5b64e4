"""Estimating the GV distribution from natural utterances (Toda, section 3.1)."""

import collections
import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from sonorant.api import Bools, Floats, Ints, Model
from sonorant.context import Forest, QuestionSet, TiedGaussians
from sonorant.maths import STATIC
from sonorant.training import Example, Shard, TrainingSet, TreeRule, grow_trees
from sonorant_hmm.hsmm import Space, global_variances, mean_global_variance
from sonorant_hmm.parts import GvDistribution

_LEAST_UTTERANCES = 30


def gv_rows(samples: Floats) -> Floats:
    """Return the statistics that a tree is grown on, for GV vectors `(utterances, dims)`."""
    return Space("gv", samples.shape[1], False, STATIC).rows({"gv": samples})


def fit_distribution(data: TrainingSet, shards: Sequence[Shard], sums: Floats) -> GvDistribution:
    """Fit N(v; μᵥ, Uᵥ) (24) to shards of `gv_rows`, and to their Σzzᵀ for z = [1, v]."""
    count, means = sums[0, 0], sums[0, 1:] / sums[0, 0]
    scatter, dims = sums[1:, 1:] - count * np.outer(means, means), len(means)
    # One utterance shows no spread, so it is trusted to within its own size.
    variances = scatter.diagonal() / (count - 1) if count > 1 else means**2
    # A smaller spread than this is the rounding of the sums.
    variances = np.maximum(variances, 1e-12 * means**2)
    floor, space = 0.01 * variances + 1e-30, Space("gv", dims, False, STATIC)
    likelihood = functools.partial(space.log_likelihood, floor=floor)
    rule = TreeRule(likelihood, dims * math.log(max(count, 2)), _LEAST_UTTERANCES)
    ((forest, leaves),) = grow_trees(data, [(shards, rule)])
    overall = TiedGaussians(Forest.leaf(), means[None], variances[None])
    by_context = space.fit(forest, leaves[0], floor, overall) if forest.leaves > 1 else overall
    # As if `dims` uncorrelated utterances were added, which keeps it positive definite.
    spreads = variances + floor
    scatter = scatter / np.sqrt(np.outer(spreads, spreads)) + dims * np.eye(dims)
    deviations = np.sqrt(np.diag(scatter))
    return GvDistribution(overall, by_context, scatter / np.outer(deviations, deviations))


def _changes(examples: Sequence[Example], questions: QuestionSet) -> Ints:
    """Count the utterances within which each question's answer changes."""
    each = (questions.answers(example.utterance.labels) for example in examples)
    return np.sum([(answers != answers[0]).any(axis=0) for answers in each], axis=0)


def _write(
    examples: Sequence[Example],
    questions: QuestionSet,
    steady: Bools,
    scales: Mapping[tuple[str, str], Floats],
    scratch: Path,
) -> dict[str, tuple[list[Shard], Floats]]:
    """Gather what `fit_distribution` takes, by stream. `scales` are by speaker and stream."""
    shards: dict[str, Shard] = collections.defaultdict(lambda: Shard.new(scratch))
    sums: dict[str, Floats] = {}
    for example in examples:
        answers = questions.answers(example.utterance.labels[:1]) & steady
        for name, variances in global_variances(example).items():
            row = np.append(1, scales.get((example.speaker, name), 1) * variances)
            shards[name].add(answers, gv_rows(row[None, 1:]))
            sums[name] = sums.get(name, 0) + np.outer(row, row)
    return {name: ([shards[name]], sums[name]) for name in sums}


def fit_distributions(
    model: Model, data: TrainingSet, within_speakers: bool = False
) -> dict[str, GvDistribution]:
    """Fit each stream's GV. `within_speakers` first scales each speaker's to the mean of all."""
    scales = {}
    if within_speakers:
        usual = mean_global_variance(data)
        for speaker, examples in data.by_speaker().items():
            for name, mean in mean_global_variance(examples).items():
                scales[speaker, name] = usual[name] / mean
    # A question is about the utterance if its answer changes within none of them.
    steady = data.sum(_changes, model.questions, label="variances") == 0
    written = data.sum(_write, model.questions, steady, scales, data.scratch, label="variances")
    names = (stream.name for stream in model.layout.streams if stream.name in written)
    return {name: fit_distribution(data, *written[name]) for name in names}
