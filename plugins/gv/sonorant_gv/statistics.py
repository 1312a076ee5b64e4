"""Estimating the GV distribution from natural utterances (Toda, section 3.1)."""

import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from sonorant.api import Bools, Floats, Ints, Model
from sonorant.context import Forest, QuestionSet, TiedGaussians
from sonorant.maths import STATIC
from sonorant.training import Example, Shard, TrainingSet, TreeRule, grow_trees
from sonorant_hmm.hsmm import Space, global_variances
from sonorant_hmm.parts import GvDistribution

_LEAST_UTTERANCES = 30

BySpeaker = dict[str, dict[str, Floats]]
"""By stream name, and then by speaker."""


def _measure(examples: Sequence[Example], questions: QuestionSet) -> tuple[BySpeaker, Ints]:
    """Σ zzᵀ for z = [1, v] with v an utterance's GV (22), and in how many each answer changes."""
    sums: BySpeaker = {}
    changes = np.zeros(len(questions.binary), int)
    for example in examples:
        answers = questions.answers(example.utterance.labels)
        changes += (answers != answers[0]).any(axis=0)
        for name, variances in global_variances(example).items():
            own, row = sums.setdefault(name, {}), np.concatenate([[1], variances])
            own[example.speaker] = own.get(example.speaker, 0) + np.outer(row, row)
    return sums, changes


def gv_rows(samples: Floats) -> Floats:
    """The statistics of GV vectors `(utterances, dims)`, for their tree."""
    return _space(samples.shape[1]).rows({"gv": samples})


def _space(dims: int) -> Space:
    return Space("gv", dims, False, STATIC)


def _write(
    examples: Sequence[Example],
    questions: QuestionSet,
    steady: Bools,
    scales: BySpeaker,
    scratch: Path,
) -> dict[str, list[Shard]]:
    shards = {name: Shard.new(scratch) for name in scales}
    for example in examples:
        answers = questions.answers(example.utterance.labels[:1]) & steady
        for name, variances in global_variances(example).items():
            shards[name].add(answers, gv_rows(scales[name][example.speaker] * variances[None]))
    return {name: [shard] for name, shard in shards.items()}


def fit_distribution(data: TrainingSet, shards: Sequence[Shard], sums: Floats) -> GvDistribution:
    """From shards of `gv_rows`, and Σ zzᵀ `(1 + dims, 1 + dims)` of the same GV vectors."""
    count, means = sums[0, 0], sums[0, 1:] / sums[0, 0]
    scatter, dims = sums[1:, 1:] - count * np.outer(means, means), len(means)
    # One utterance shows no spread, so it is trusted to within its own size.
    variances = scatter.diagonal() / (count - 1) if count > 1 else means**2
    # A smaller spread than this is the rounding of the sums.
    variances = np.maximum(variances, 1e-12 * means**2)
    floor, space = 0.01 * variances + 1e-30, _space(dims)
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


def _scales(sums: Mapping[str, Floats], within_speakers: bool) -> dict[str, Floats]:
    """For each speaker `(dims,)`: what takes their mean GV to that of all, if that is asked."""
    whole = np.sum(list(sums.values()), axis=0)
    usual = whole[0, 1:] / whole[0, 0] + 1e-30
    means = {speaker: own[0, 1:] / own[0, 0] + 1e-30 for speaker, own in sums.items()}
    return {speaker: usual / (own if within_speakers else usual) for speaker, own in means.items()}


def fit_distributions(
    model: Model, data: TrainingSet, within_speakers: bool = False
) -> dict[str, GvDistribution]:
    """The GV distribution of each stream. `within_speakers` leaves out how speakers differ."""
    sums, changes = data.sum(_measure, model.questions, label="variances")
    scales = {name: _scales(own, within_speakers) for name, own in sums.items()}
    # A question is about the utterance if its answer changes within none of them.
    shards = data.sum(
        _write, model.questions, changes == 0, scales, data.scratch, label="variances"
    )
    distributions = {}
    for name in (stream.name for stream in model.layout.streams if stream.name in sums):
        factors = {speaker: np.concatenate([[1], own]) for speaker, own in scales[name].items()}
        scaled = [np.outer(own, own) * sums[name][speaker] for speaker, own in factors.items()]
        distributions[name] = fit_distribution(data, shards[name], np.sum(scaled, axis=0))
    return distributions
