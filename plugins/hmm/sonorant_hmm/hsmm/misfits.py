"""Finding the recordings whose text is not what was said.

A recording's path through its text scores somewhere between two marks of its own: the path through
the same text backwards, which is surely wrong, and the best state of any phone in each frame. How
far it gets from the one to the other is its fit, which depends little on the microphone or the
speaker.

In a small corpus the monophones learn a wrong text along with the right ones. There, each recording
is judged by monophones that are estimated from the others alone.
"""

import contextlib
import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Alignment, Features, Floats, SonorantError
from sonorant.context import Transcript
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm.aligner import Chooser
from sonorant_hmm.hsmm.model import Statistics
from sonorant_hmm.hsmm.passes import Expectation, by_name, total
from sonorant_hmm.hsmm.sentences import as_written

_LEAST_EXAMPLES = 10
# With fewer phones, backwards is too much like forwards.
_LEAST_PHONES = 8
_SMALL_CORPUS = 200
# Each state gets so many frames of the average, for a phone that the others seldom have.
_PRIOR_FRAMES = 5
_VARIANCE_FLOOR = 0.01
_SOUND_FIT = 0.55
# So many of a speaker's worst fits are tried with each other's texts.
_SUSPECTS = 6
# These two are shares of the speaker's median fit.
_SUSPECT_SHARE = 0.8
_SWAP_GAIN = 0.2


def _least_share(phones: int) -> float:
    """Return the least share of the median fit. In a short text one hard word weighs more."""
    return 0.7 - 1.6 / phones**0.5


@attrs.frozen(eq=False)
class _Verdict:
    """How well a recording fits its text. The figures are NaN for a short one.

    `learnt` is the fit under the monophones of the whole corpus. `own` is the log likelihood
    behind `fit`, and `span` is the rise in it that would add 1 to the fit.
    """

    alignment: Alignment
    fit: float = np.nan
    learnt: float = np.nan
    own: float = np.nan
    span: float = np.nan


@attrs.frozen(eq=False)
class _Judge:
    """Scores recordings against texts. `totals` are a small corpus's monophone statistics."""

    chooser: Chooser
    totals: Statistics | None = None

    @property
    def step(self) -> Expectation:
        written = functools.partial(as_written, inventory=self.chooser.inventory)
        return Expectation(self.chooser.monophones, written, self.chooser.beam)

    def _without(self, example: Example) -> Chooser:
        """Return the chooser after an M step on all examples but this one."""
        if self.totals is None:
            return self.chooser
        hsmm, own = self.chooser.monophones, self.step.by_leaf([example]).statistics
        statistics: Statistics = {}
        floors: dict[str, Floats] = {}
        for space in hsmm.modelled:
            others = self.totals[space.name] - own[space.name]
            pooled = others.sum(axis=0)
            weight = _PRIOR_FRAMES if space in hsmm.spaces else 1
            statistics[space.name] = others + pooled * (weight / max(pooled[0], 1))
            if space in hsmm.spaces:
                floors[space.name] = _VARIANCE_FLOOR * space.pooled(pooled).variances[0]
        return attrs.evolve(self.chooser, monophones=hsmm.maximise(statistics, floors))

    def _verdict(self, example: Example, features: Features) -> _Verdict:
        alignment, own = self.chooser.choose(example.transcript, features)
        if len(alignment.durations) < _LEAST_PHONES:
            return _Verdict(alignment)
        fit, span = _fit(self.chooser, example.transcript, features, own)
        if self.totals is None:
            return _Verdict(alignment, fit, fit, own, span)
        chooser = self._without(example)
        _, own = chooser.choose(example.transcript, features)
        unseen, span = _fit(chooser, example.transcript, features, own)
        return _Verdict(alignment, unseen, fit, own, span)

    def verdicts(self, examples: Sequence[Example]) -> dict[str, _Verdict]:
        """Judge each example that has a path through its text, by name."""
        results = {}
        for example in examples:
            features = example.features()
            with contextlib.suppress(SonorantError):
                results[example.name] = self._verdict(example, features)
        return results

    def best_other(self, job: tuple[Example, Sequence[Transcript]]) -> float:
        """Return the highest log likelihood of a recording with any of these texts."""
        example, transcripts = job
        chooser, features, best = self._without(example), example.features(), -np.inf
        for transcript in transcripts:
            with contextlib.suppress(SonorantError):
                best = max(best, chooser.choose(transcript, features)[1])
        return best


def _fit(
    chooser: Chooser, transcript: Transcript, features: Features, own: float
) -> tuple[float, float]:
    """Return the fit of a text with the log likelihood `own`, and the gap between the marks."""
    rows = chooser.monophones.observe(features)
    scores = [rows[name] @ theta.T for name, theta in chooser.monophones.coefficients.items()]
    best = np.sum(scores, axis=0).max(axis=1).sum()
    slots = tuple(tuple(phones[::-1] for phones in slot) for slot in transcript.slots[::-1])
    _, wrong = chooser.choose(attrs.evolve(transcript, slots=slots), features)
    return (own - wrong) / (best - wrong), best - wrong


def _misfits(data: TrainingSet, verdicts: Mapping[str, _Verdict], judge: _Judge) -> set[str]:
    """Name one speaker's recordings that fit badly, or fit another's text much better."""
    own = {e: verdicts[e.name] for e in data.examples if e.name in verdicts}
    judged = sorted((e for e in own if not np.isnan(own[e].fit)), key=lambda e: own[e].fit)
    if len(judged) < _LEAST_EXAMPLES or (usual := np.median([own[e].fit for e in judged])) <= 0:
        return set()
    # Monophones from a dozen recordings fit the next one poorly and unevenly, so less is asked.
    asked = usual * (1 if judge.totals is None else min(usual / _SOUND_FIT, 1))
    bad = {e for e in judged if own[e].fit < asked * _least_share(len(own[e].alignment.durations))}
    # A take from another microphone is strange to the others' model, but its text can be learnt.
    learnable = _SUSPECT_SHARE * np.median([own[e].learnt for e in judged])
    bad = {e for e in bad if own[e].learnt < learnable}
    suspects = [e for e in judged[:_SUSPECTS] if own[e].fit < usual * _SUSPECT_SHARE]
    # A recording that is too short for its text may have been given a suspect's.
    others = [*suspects, *[e for e in data.examples if e not in own][:_SUSPECTS]]
    jobs = [(e, [o.transcript for o in others if o is not e]) for e in suspects if e not in bad]
    for (example, _), best in zip(jobs, data.each(judge.best_other, jobs), strict=True):
        if (best - own[example].own) / own[example].span > usual * _SWAP_GAIN:
            bad.add(example)
    return {example.name for example in bad}


def drop_misfits(data: TrainingSet, chooser: Chooser, learnt: bool = False) -> TrainingSet:
    """Keep the examples that fit their text, and choose their pauses and pronunciations.

    `learnt` says that the chooser's monophones were trained on these examples alone.
    """
    judge = _Judge(chooser)
    if learnt and _LEAST_EXAMPLES <= len(data.examples) <= _SMALL_CORPUS:
        judge = _Judge(chooser, total(data, judge.step.by_leaf).statistics)
    verdicts = by_name(data, judge.verdicts, label="choosing")
    bad = {name for own in data.by_speaker().values() for name in _misfits(own, verdicts, judge)}
    return data.aligned({n: verdict.alignment for n, verdict in verdicts.items() if n not in bad})
