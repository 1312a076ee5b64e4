"""Growing the tree of the full-covariance model (Lu, equations 7 to 11)."""

import functools
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sonorant.api import Floats, Model, Part
from sonorant.training import Example, Shard, TrainingSet, TreeRule, grow_trees
from sonorant_duration.occupancy import duration_moments
from sonorant_duration.options import FullOptions
from sonorant_hmm.hsmm import state_occupancies


def _moments(sums: Floats, states: int) -> tuple[Floats, Floats]:
    """Return μ and Σ (equations 7 and 8) for each row of Γ, Σd and Σddᵀ."""
    averages = sums[:, 1:] / sums[:, :1]
    means, products = averages[:, :states], averages[:, states:].reshape(-1, states, states)
    return means, products - means[:, :, None] * means[:, None]


def statistics(durations: Floats, variances: Floats) -> Floats:
    """Return the row 1, d and ddᵀ + Σₗ of each phone (equation 8).

    Both are `(phones, states)`. `variances` is the diagonal of Σₗ: how unsure each duration is.
    """
    count, states = durations.shape
    products = durations[:, :, None] * durations[:, None] + variances[:, None] * np.eye(states)
    return np.column_stack([np.ones(count), durations, products.reshape(count, -1)])


def _log_likelihood(sums: Floats, states: int, floor: float) -> Floats:
    """Score each row: −½ Γ log|Σ| (equation 9) less a constant, where the floor does not bind."""
    spreads = np.linalg.eigvalsh(_moments(sums, states)[1])
    floored = np.maximum(spreads, floor)
    return -0.5 * sums[:, 0] * (np.log(floored) + spreads / floored).sum(axis=1)


def cluster(data: TrainingSet, shards: Sequence[Shard], states: int, options: FullOptions) -> Part:
    """Grow the tree by MDL (10, 11) on shards of `statistics`, and fit its leaves."""
    phones = sum(shard.contexts for shard in shards)
    penalty = options.mdl * (states**2 + 3 * states) / 4 * math.log(max(phones, 2))
    likelihood = functools.partial(_log_likelihood, states=states, floor=options.floor)
    rule = TreeRule(likelihood, penalty, options.least_phones)
    ((forest, (sums,)),) = grow_trees(data, [(shards, rule)])
    means, covariances = _moments(sums, states)
    spreads, axes = np.linalg.eigh(covariances)
    covariances = (axes * np.maximum(spreads, options.floor)[:, None]) @ axes.swapaxes(1, 2)
    # A thin leaf has too few phones for a whole matrix, and is too sure of its narrow directions.
    counts, pooled = sums[:, :1, None], np.average(covariances, 0, sums[:, 0])
    covariances += options.prior / (counts + options.prior) * (pooled - covariances)
    values = {"means": means.astype(np.float32), "covariances": covariances}
    return Part({"nodes": forest.nodes, "roots": forest.roots, **values})


def write_phones(examples: Sequence[Example], model: Model, samples: str, scratch: Path) -> Shard:
    """Store the answers and the `statistics` of every phone in a batch."""
    if samples == "occupancy":
        moments = np.hstack([duration_moments(g) for g in state_occupancies(model, examples)])
        durations, variances = moments.reshape(2, -1, model.layout.states)
    else:
        durations = np.concatenate([example.durations for example in examples])
        variances = np.zeros(durations.shape)
    labels = [label for example in examples for label in example.utterance.labels]
    shard = Shard.new(scratch)
    shard.add(model.questions.answers(labels), statistics(durations, variances))
    return shard
