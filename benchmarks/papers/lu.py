"""Diagonal against full-covariance durations, and fast speech beside `hts_engine -r`."""

import numpy as np
from peers import SLT
from scipy.stats import multivariate_normal

import sonorant
from papers.bench import Bench, show
from sonorant.api import Phones
from sonorant.context import Forest

SPEEDS = (0.67, 1.5, 2, 3)


def _leaves(voice: sonorant.Voice) -> tuple[Forest, np.ndarray, np.ndarray]:
    arrays = {k.removeprefix("states."): a for k, a in voice.duration.part.arrays.items()}
    if "variances" in arrays:
        arrays["covariances"] = np.array([np.diag(row) for row in arrays["variances"]])
    return Forest(arrays["nodes"], arrays["roots"]), arrays["means"], arrays["covariances"]


def _fit(name: str, voice: sonorant.Voice, examples: list) -> None:
    """Each sentence is given its true length. Pauses are left out of the errors."""
    forest, means, covariances = _leaves(voice)
    densities, errors = [], []
    for example in examples:
        phones = Phones.ask(voice.model.questions, example.utterance)
        for leaf, true in zip(forest.find(phones.answers)[:, 0], example.durations, strict=True):
            densities.append(multivariate_normal.logpdf(true, means[leaf], covariances[leaf]))
        error = voice.duration.durations(phones, frames=example.frames) - example.durations
        errors += [e for e, c in zip(error, example.utterance.contexts, strict=True) if not c.pause]
    milliseconds = 1000 * voice.model.layout.seconds(np.array(errors))
    show(
        name,
        leaves=forest.leaves,
        log_likelihood=np.mean(densities),
        state_rmse_ms=np.sqrt(np.mean(milliseconds**2)),
        phone_rmse_ms=np.sqrt(np.mean(milliseconds.sum(axis=1) ** 2)),
    )


def run(bench: Bench) -> None:
    plain = bench.train("hmm")
    examples = bench.dev_examples(plain)
    for name in ("diagonal", "full"):
        _fit(name, voice := plain.configured({"duration": name}), examples)
        for speed in SPEEDS:
            bench.listen(f"{name}-{speed}", voice, speed=speed)
    for speed in SPEEDS:
        bench.hts_engine(f"hts_engine-{speed}", SLT, plain, "-r", str(speed))
