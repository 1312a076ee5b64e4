"""Objective measures of a voice on recordings that it was not trained on."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from sonorant.base.files import StrPath
from sonorant.corpus.readers import Corpus, read_corpus
from sonorant.interfaces import Phones
from sonorant.interfaces.example import Example
from sonorant.maths import LOG_TWO_PI, normal_equations, trajectory_log_likelihood
from sonorant.model.config import Overrides
from sonorant.model.streams import LOG_F0, MEL_CEPSTRUM
from sonorant.plugging.faults import blaming_plugins
from sonorant.running.workers import Workers, batches
from sonorant.speaking.loading import as_voice
from sonorant.speaking.voice import Speaker, Voice
from sonorant.training.alignment import aligned_examples

_DECIBELS = 10 * math.sqrt(2) / math.log(10)

Sums = dict[str, Any]
Measures = dict[str, float | None]


def _measure(example: Example, voice: Voice) -> Sums:
    """Sum one recording's errors. Pauses count only in the trajectory likelihood."""
    layout = voice.model.layout
    phones = Phones.ask(voice.model.questions, example.utterance)
    natural, generated = example.features(), voice.generate(phones, example.durations)
    spoken = np.array([not context.pause for context in example.utterance.contexts])
    lengths = example.durations.sum(axis=1)
    speech = np.repeat(spoken, lengths)
    errors = (voice.duration.durations(phones).sum(axis=1) - lengths)[spoken]
    sums = {"frames": speech.sum(), "phones": spoken.sum(), "duration": np.square(errors).sum()}
    if stream := layout.find(MEL_CEPSTRUM):
        ours, theirs = generated[stream.name][speech, 1:], natural[stream.name][speech, 1:]
        sums["distortion"] = np.linalg.norm(ours - theirs, axis=1).sum()
        sums["our variance"], sums["their variance"] = ours.var(axis=0), theirs.var(axis=0)
        gaussian = voice.acoustic.gaussians(phones, example.durations)[stream.name]
        matrix, vector = normal_equations(gaussian.means, gaussian.precisions, gaussian.windows)
        factor = matrix.factor()
        error = natural[stream.name] - factor.solve(vector)
        sums["trajectory"] = trajectory_log_likelihood(matrix, factor, error)
        sums["all frames"] = len(error)
    if stream := layout.find(LOG_F0):
        ours, theirs = generated[stream.name][speech, 0], natural[stream.name][speech, 0]
        hertz = np.exp(ours) - np.exp(theirs)
        sums["f0"], sums["voiced"] = np.nansum(hertz**2), np.isfinite(hertz).sum()
        sums["voicing"] = (np.isnan(ours) != np.isnan(theirs)).sum()
    return sums


def _measure_batch(examples: Sequence[Example], voice: Voice) -> list[Sums]:
    with blaming_plugins():
        return [_measure(example, voice) for example in examples]


def measure(voice: Voice, examples: Sequence[Example], workers: Workers) -> list[Sums]:
    """Return the sums of each aligned example."""
    done = workers.map(_measure_batch, batches(examples), voice, label="measuring")
    return [sums for batch in done for sums in batch]


def _gv_log_likelihood(rows: list[Sums]) -> float | None:
    """Score the generated variances under a Gaussian about the natural ones (Toda's 44).

    Uᵥ is diagonal, and comes from these recordings, so that every voice meets the same one.
    """
    if len(rows) < 2 or "our variance" not in rows[0]:
        return None
    ours, theirs, frames = (
        np.array([row[name] for row in rows])
        for name in ("our variance", "their variance", "frames")
    )
    spread = np.maximum(theirs.var(axis=0, ddof=1), 1e-30)
    densities = -((ours - theirs) ** 2 / spread + np.log(spread) + LOG_TWO_PI).sum(axis=1) / 2
    return float(np.average(densities, weights=frames))


def summarise(voice: Voice, rows: list[Sums]) -> Measures:
    """Pool the sums of the recordings into the measures that `evaluate` describes."""
    total: Counter[str] = Counter()
    for sums in rows:
        total.update(sums)

    def mean(name: str, count: str, scale: float = 1.0, power: float = 1.0) -> float | None:
        if name not in total or not np.all(total[count]):
            return None
        return scale * float(np.mean(total[name] / total[count])) ** power

    return {
        "mcd_db": mean("distortion", "frames", _DECIBELS),
        "f0_rmse_hz": mean("f0", "voiced", power=0.5),
        "vuv_error_pct": mean("voicing", "frames", 100),
        "duration_rmse_ms": mean("duration", "phones", 1000 * voice.model.layout.seconds(1), 0.5),
        "gv_ratio": mean("our variance", "their variance"),
        "trajectory_log_likelihood": mean("trajectory", "all frames"),
        "gv_log_likelihood": _gv_log_likelihood(rows),
        "utterances": len(rows),
    }


def measure_utterances(
    voice: Voice,
    corpus: StrPath | Sequence[StrPath] | Corpus,
    jobs: int | None,
    work: StrPath | None,
) -> tuple[Sequence[Example], list[Sums]]:
    """Align a corpus, and return its examples and a row of each for `summarise`."""
    with aligned_examples(voice, corpus, jobs, work) as (examples, workers):
        return examples, measure(voice, examples, workers)


def evaluate(
    voice: Voice | StrPath | None,
    corpora: StrPath | Sequence[StrPath],
    *,
    overrides: Overrides = (),
    speaker: Speaker = None,
    jobs: int | None = None,
    work: StrPath | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> Measures:
    """Align each recording, generate with its durations, and compare outside the pauses.

    `mcd_db` is the mean over frames of (10/ln 10) √(2 Σ (c − ĉ)²), without c0. `f0_rmse_hz` is
    over frames that are voiced in both. `duration_rmse_ms` is over phones. `gv_ratio` is the mean
    over dimensions from c1 up of generated over natural variance within an utterance.
    `trajectory_log_likelihood` and `gv_log_likelihood` are Toda's 41 and 44 per frame, of the
    mel-cepstrum. A measure that the voice has no stream for is None. Of a data set with a test
    list, only that is used.
    """
    voice = as_voice(voice, overrides).as_speaker(speaker)
    corpus = read_corpus(
        corpora, columns=columns, speakers=speakers, encoding=encoding, part="test"
    )
    return summarise(voice, measure_utterances(voice, corpus, jobs, work)[1])
