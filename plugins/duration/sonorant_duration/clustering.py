"""Growing the tree of the full-covariance model (Lu, equations 7 to 11)."""

import math
from collections.abc import Sequence

import numpy as np

from sonorant.api import Bools, Floats, Ints, Model, Part
from sonorant.context import QuestionSet, grow_tree
from sonorant.training import Example, TrainingSet
from sonorant_duration.occupancy import soft_durations
from sonorant_duration.options import FullOptions


def _moments(sums: Floats, states: int) -> tuple[Floats, Floats]:
    """Equations 7 and 8, from rows of Γ, Σd and Σddᵀ."""
    averages = sums[:, 1:] / sums[:, :1]
    means, products = averages[:, :states], averages[:, states:].reshape(-1, states, states)
    return means, products - means[:, :, None] * means[:, None]


def cluster(
    answers: Bools, durations: Ints | Floats, options: FullOptions, variances: Floats | None = None
) -> Part:
    """From answers `(phones, questions)` and durations `(phones, states)`.

    `variances` `(phones, states)` is how unsure each duration is: the diagonal Σₗ of equation 8.
    """
    count, states = durations.shape
    own = 0 if variances is None else variances[:, None] * np.eye(states)
    products = (durations[:, :, None] * durations[:, None] + own).reshape(count, -1)

    def log_likelihood(sums: Floats) -> Floats:
        """−½ Γ log|Σ| of equation 9, less a constant, where the floor does not bind."""
        spreads = np.linalg.eigvalsh(_moments(sums, states)[1])
        floored = np.maximum(spreads, options.floor)
        return -0.5 * sums[:, 0] * (np.log(floored) + spreads / floored).sum(axis=1)

    penalty = options.mdl * (states**2 + 3 * states) / 4 * math.log(max(count, 2))
    statistics = np.column_stack([np.ones(count), durations, products])
    forest, sums = grow_tree(answers, statistics, log_likelihood, penalty, options.least_phones)
    means, covariances = _moments(sums, states)
    spreads, axes = np.linalg.eigh(covariances)
    covariances = (axes * np.maximum(spreads, options.floor)[:, None]) @ axes.swapaxes(1, 2)
    # A thin leaf has too few phones for a whole matrix, and is too sure of its narrow directions.
    phones, pooled = sums[:, :1, None], np.average(covariances, 0, sums[:, 0])
    covariances += options.prior / (phones + options.prior) * (pooled - covariances)
    values = {"means": means.astype(np.float32), "covariances": covariances}
    return Part({"nodes": forest.nodes, "roots": forest.roots, **values})


def _answers(examples: Sequence[Example], questions: QuestionSet) -> Bools:
    return questions.answers([label for e in examples for label in e.utterance.labels])


def fit_part(options: FullOptions, model: Model, data: TrainingSet) -> Part:
    answers = np.concatenate(list(data.map(_answers, model.questions)))
    if options.samples == "occupancy":
        moments = np.concatenate(list(data.map(soft_durations, model, label="occupancies")))
        return cluster(answers, moments[:, 0], options, moments[:, 1])
    return cluster(answers, np.concatenate([e.durations for e in data.examples]), options)
