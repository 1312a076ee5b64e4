"""Growing the tree of the full-covariance model (Lu, equations 7 to 11)."""

import functools
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sonorant.api import Bools, Floats, Ints, Model, Part
from sonorant.context import Forest, grow_tree
from sonorant.training import Example, Shard, TrainingSet, TreeRule, grow_trees
from sonorant_duration.occupancy import soft_durations
from sonorant_duration.options import FullOptions


def _moments(sums: Floats, states: int) -> tuple[Floats, Floats]:
    """Equations 7 and 8, from rows of Γ, Σd and Σddᵀ."""
    averages = sums[:, 1:] / sums[:, :1]
    means, products = averages[:, :states], averages[:, states:].reshape(-1, states, states)
    return means, products - means[:, :, None] * means[:, None]


def _statistics(durations: Ints | Floats, variances: Floats | None) -> Floats:
    """The rows 1, d and ddᵀ + Σₗ of equation 8, from durations `(phones, states)`."""
    count, states = durations.shape
    own = 0 if variances is None else variances[:, None] * np.eye(states)
    products = (durations[:, :, None] * durations[:, None] + own).reshape(count, -1)
    return np.column_stack([np.ones(count), durations, products])


def _log_likelihood(sums: Floats, states: int, floor: float) -> Floats:
    """−½ Γ log|Σ| of equation 9, less a constant, where the floor does not bind."""
    spreads = np.linalg.eigvalsh(_moments(sums, states)[1])
    floored = np.maximum(spreads, floor)
    return -0.5 * sums[:, 0] * (np.log(floored) + spreads / floored).sum(axis=1)


def _rule(phones: int, states: int, options: FullOptions) -> TreeRule:
    penalty = options.mdl * (states**2 + 3 * states) / 4 * math.log(max(phones, 2))
    likelihood = functools.partial(_log_likelihood, states=states, floor=options.floor)
    return TreeRule(likelihood, penalty, options.least_phones)


def _part(forest: Forest, sums: Floats, states: int, options: FullOptions) -> Part:
    means, covariances = _moments(sums, states)
    spreads, axes = np.linalg.eigh(covariances)
    covariances = (axes * np.maximum(spreads, options.floor)[:, None]) @ axes.swapaxes(1, 2)
    # A thin leaf has too few phones for a whole matrix, and is too sure of its narrow directions.
    phones, pooled = sums[:, :1, None], np.average(covariances, 0, sums[:, 0])
    covariances += options.prior / (phones + options.prior) * (pooled - covariances)
    values = {"means": means.astype(np.float32), "covariances": covariances}
    return Part({"nodes": forest.nodes, "roots": forest.roots, **values})


def cluster(
    answers: Bools, durations: Ints | Floats, options: FullOptions, variances: Floats | None = None
) -> Part:
    """The model of phones in memory: answers `(phones, questions)`, durations `(phones, states)`.

    `variances` `(phones, states)` is how unsure each duration is: the diagonal Σₗ of equation 8.
    """
    count, states = durations.shape
    rule = _rule(count, states, options)
    criterion = rule.log_likelihood, rule.penalty, rule.least_occupancy
    forest, sums = grow_tree(answers, _statistics(durations, variances), *criterion)
    return _part(forest, sums, states, options)


def _write(examples: Sequence[Example], model: Model, soft: bool, scratch: Path) -> Shard:
    shard = Shard.new(scratch)
    if soft:
        statistics = _statistics(*soft_durations(examples, model).swapaxes(0, 1))
    else:
        statistics = _statistics(np.concatenate([e.durations for e in examples]), None)
    labels = [label for example in examples for label in example.utterance.labels]
    shard.add(model.questions.answers(labels), statistics)
    return shard


def fit_part(options: FullOptions, model: Model, data: TrainingSet) -> Part:
    """The model of an aligned corpus, whose phones stay on disk."""
    soft, states = options.samples == "occupancy", model.layout.states
    shards = list(data.map(_write, model, soft, data.scratch, label="durations"))
    rule = _rule(sum(shard.contexts for shard in shards), states, options)
    ((forest, sums),) = grow_trees(data, [(shards, rule)])
    return _part(forest, sums[0], states, options)
