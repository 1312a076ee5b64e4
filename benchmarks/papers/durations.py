"""Full-covariance durations with and without what we add to the paper."""

import numpy as np
from scipy.stats import multivariate_normal

import sonorant
from papers.bench import Bench, show
from sonorant.api import Phones
from sonorant.context import Forest
from sonorant.training import TrainingSet
from sonorant_duration.full import Full
from sonorant_duration.options import FullOptions

PRIORS = (0.0, 2.0, 5.0, 10.0, 20.0, 50.0)


def _leaves(voice: sonorant.Voice) -> tuple[Forest, np.ndarray, np.ndarray]:
    arrays = {k.removeprefix("states."): a for k, a in voice.duration.part.arrays.items()}
    if "variances" in arrays:
        arrays["covariances"] = np.array([np.diag(row) for row in arrays["variances"]])
    return Forest(arrays["nodes"], arrays["roots"]), arrays["means"], arrays["covariances"]


def _fit(name: str, voice: sonorant.Voice, examples: list) -> float:
    """Each sentence is given its true length. Pauses are left out."""
    forest, means, covariances = _leaves(voice)
    densities, errors = [], []
    for example in examples:
        phones = Phones.ask(voice.model.questions, example.utterance)
        spoken = np.array([not context.pause for context in example.utterance.contexts])
        leaves = forest.find(phones.answers)[spoken, 0]
        for leaf, true in zip(leaves, example.durations[spoken], strict=True):
            densities.append(multivariate_normal.logpdf(true, means[leaf], covariances[leaf]))
        error = voice.duration.durations(phones, frames=example.frames) - example.durations
        errors += list(error[spoken])
    milliseconds = 1000 * voice.model.layout.seconds(np.array(errors))
    show(
        name,
        leaves=forest.leaves,
        log_likelihood=np.mean(densities),
        state_rmse_ms=np.sqrt(np.mean(milliseconds**2)),
        phone_rmse_ms=np.sqrt(np.mean(milliseconds.sum(axis=1) ** 2)),
    )
    return float(np.mean(densities))


def _chosen_prior(bench: Bench, voice: sonorant.Voice) -> float:
    """The prior that is best for every tenth training sentence, when the others grow the tree."""
    examples = bench.dev_examples(voice, bench.corpus("train"))
    kept = [example for index, example in enumerate(examples) if index % 10]
    data, full = (
        TrainingSet(kept, voice.frontend, bench.output),
        voice.configured({"duration": "full"}),
    )
    scores = {}
    for prior in PRIORS:
        part = Full.fit(FullOptions(prior=prior), voice.model, data)
        own = sonorant.Voice(full.model.with_parts({"duration.full": part}))
        scores[prior] = _fit(f"prior {prior:g}, on held-out training speech", own, examples[::10])
    return max(scores, key=scores.get)


def run(bench: Bench) -> None:
    """Each model on dev speech, which takes no part in choosing the prior."""
    plain = bench.train("hmm")
    prior, examples = _chosen_prior(bench, plain), bench.dev_examples(plain)
    _fit("diagonal", plain, examples)
    for samples, own in (("viterbi", prior), ("viterbi", 0.0), ("occupancy", prior)):
        settings = "duration=full", f"duration.samples={samples}", f"duration.prior={own}"
        name = f"full-{samples}-{own:g}"
        _fit(name, bench.train(name, *(f"--set={setting}" for setting in settings)), examples)
