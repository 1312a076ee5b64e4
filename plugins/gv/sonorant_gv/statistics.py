"""Estimating the GV distribution from natural utterances (Toda, section 3.1)."""

from collections.abc import Sequence

import numpy as np

from sonorant.api import Array, Bools, Floats, Model
from sonorant.context import Forest, QuestionSet, TiedGaussians, grow_gaussians
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm import global_variances
from sonorant_hmm.parts import GvDistribution

_LEAST_UTTERANCES = 30


def _measure(
    examples: Sequence[Example], questions: QuestionSet
) -> list[tuple[dict[str, Floats], Bools, Bools]]:
    """Each utterance's GV (22), its first phone's answers, and which answers never change."""
    results = []
    for example in examples:
        variances = global_variances(example)
        answers = questions.answers(example.utterance.labels)
        results.append((variances, answers[0].copy(), (answers == answers[0]).all(axis=0)))
    return results


def fit_distribution(samples: Floats, answers: Bools) -> GvDistribution:
    """From GV vectors `(utterances, dims)` and answers `(utterances, questions)`."""
    count, dims = samples.shape
    means = samples.mean(axis=0)
    # One utterance shows no spread, so it is trusted to within its own size.
    variances = samples.var(axis=0, ddof=1) if count > 1 else means**2
    floor = 0.01 * variances + 1e-30
    tied = grow_gaussians(answers, samples, floor, _LEAST_UTTERANCES)
    overall = TiedGaussians(Forest.leaf(), means[None], variances[None])
    by_context = tied if len(tied.means) > 1 else overall
    scores = (samples - means) / np.sqrt(variances + floor)
    # As if `dims` uncorrelated utterances were added, which keeps it positive definite.
    scatter = scores.T @ scores + dims * np.eye(dims)
    deviations = np.sqrt(np.diag(scatter))
    return GvDistribution(overall, by_context, scatter / np.outer(deviations, deviations))


def _within_speakers(samples: Floats, speakers: Array) -> Floats:
    """GV vectors `(utterances, dims)`, with each speaker's scaled to the mean of all."""
    scaled = samples.copy()
    for own in (speakers == name for name in set(speakers)):
        scaled[own] *= (samples.mean(axis=0) + 1e-30) / (samples[own].mean(axis=0) + 1e-30)
    return scaled


def fit_distributions(
    model: Model, data: TrainingSet, within_speakers: bool = False
) -> dict[str, GvDistribution]:
    """The GV distribution of each stream. `within_speakers` leaves out how speakers differ."""
    measured = [row for batch in data.map(_measure, model.questions) for row in batch]
    # A question is about the utterance if its answer changes within none of them.
    about_utterance = np.all([steady for _, _, steady in measured], axis=0)
    distributions = {}
    for name in (stream.name for stream in model.layout.streams):
        rows = [
            (variances[name], first & about_utterance, example.speaker)
            for (variances, first, _), example in zip(measured, data.examples, strict=True)
            if name in variances
        ]
        if rows:
            samples, answers, speakers = map(np.array, zip(*rows, strict=True))
            samples = _within_speakers(samples, speakers) if within_speakers else samples
            distributions[name] = fit_distribution(samples, answers)
    return distributions
