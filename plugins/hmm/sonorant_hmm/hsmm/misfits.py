"""Finding the recordings whose text is not what was said.

A recording's path through its text scores somewhere between two marks of its own: the path through
the same text backwards, which is surely wrong, and the best state of any phone in each frame. How
far it gets from the one to the other depends little on the microphone or the speaker.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import Alignment, Features, SonorantError
from sonorant.context import Transcript
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm.aligner import Chooser

_LEAST_EXAMPLES = 10
# With fewer phones, backwards is too much like forwards.
_LEAST_PHONES = 8


def _least_share(phones: int) -> float:
    """Of the speaker's median fit. In a short text one hard word weighs more."""
    return 0.7 - 1.6 / phones**0.5


def _judge(transcript: Transcript, features: Features, chooser: Chooser) -> tuple[Alignment, float]:
    alignment, own = chooser.choose(transcript, features)
    if len(alignment.durations) < _LEAST_PHONES:
        return alignment, np.nan
    rows = chooser.monophones.observe(features)
    scores = [rows[name] @ theta.T for name, theta in chooser.monophones.coefficients.items()]
    best = np.sum(scores, axis=0).max(axis=1).sum()
    slots = tuple(tuple(phones[::-1] for phones in slot) for slot in transcript.slots[::-1])
    _, wrong = chooser.choose(attrs.evolve(transcript, slots=slots), features)
    return alignment, (own - wrong) / (best - wrong)


def _judge_all(examples: Sequence[Example], chooser: Chooser) -> dict[str, tuple[Alignment, float]]:
    results = {}
    for example in examples:
        features = example.features()
        try:
            results[example.name] = _judge(example.transcript, features, chooser)
        except SonorantError:
            continue
    return results


def drop_misfits(data: TrainingSet, chooser: Chooser) -> TrainingSet:
    """The examples that fit their text, with their pauses and pronunciations chosen."""
    batches = data.map(_judge_all, chooser, label="choosing")
    results = {name: pair for batch in batches for name, pair in batch.items()}
    kept: dict[str, Alignment] = {}
    for own in data.by_speaker().values():
        judged = {e.name: results[e.name] for e in own.examples if e.name in results}
        fits = [fit for _, fit in judged.values() if not np.isnan(fit)]
        usual = np.median(fits) if len(fits) >= _LEAST_EXAMPLES else 0
        for name, (alignment, fit) in judged.items():
            if not (usual > 0 and fit < usual * _least_share(len(alignment.durations))):
                kept[name] = alignment
    return data.aligned(kept)
