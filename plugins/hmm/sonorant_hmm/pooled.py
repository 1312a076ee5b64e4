"""An average voice of many speakers, and an alignment that suits each of them."""

import collections
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Alignment, Floats, Trained, option
from sonorant.training import Example, TrainingSet, in_content_order
from sonorant_hmm.hsmm.recipe import HsmmOptions
from sonorant_hmm.hsmm.trainer import HsmmTrainer
from sonorant_hmm.mllr.trainer import Mllr, MllrOptions

log = logging.getLogger("sonorant")


@attrs.frozen
class PooledOptions(HsmmOptions):
    minutes: float = option(
        40.0, "The speech that the average learns from, which the speakers share.", least=0.01
    )


def _shares(speakers: Sequence[TrainingSet]) -> Floats:
    """Share evenly within a language. A language gets by the square root of its speakers."""
    languages = [own.examples[0].transcript.language for own in speakers]
    counts = collections.Counter(languages)
    weights = np.array([counts[language] ** -0.5 for language in languages])
    return weights / weights.sum()


def _sample(examples: Sequence[Example], frames: float) -> list[Example]:
    """Take about so many frames of the examples, chosen by their content."""
    ranked = in_content_order(examples)
    return ranked[: np.searchsorted(np.cumsum([e.frames for e in ranked]), frames) + 1]


def _voiced_means(examples: Sequence[Example]) -> dict[str, Floats]:
    """Average each stream `(dims,)` over the voiced frames, if there are any."""
    features = [example.features() for example in examples]
    streams = {name: np.vstack([own[name] for own in features]) for name in features[0]}
    voiced = ~np.any([np.isnan(values[:, 0]) for values in streams.values()], axis=0)
    return {name: values[voiced].mean(axis=0) for name, values in streams.items() if voiced.any()}


def _moved(job: tuple[Sequence[Example], Mapping[str, Floats]], folder: Path) -> list[Example]:
    examples, shifts = job
    tracks = ({n: v + shifts.get(n, 0) for n, v in e.features().items()} for e in examples)
    return [e.with_features(own, folder) for e, own in zip(examples, tracks, strict=True)]


class Pooled(HsmmTrainer):
    """As `hsmm`, on a sample of each speaker. Each is then aligned by a copy adapted to them."""

    name = "pooled"
    Options = PooledOptions

    def _levelled(self, data: TrainingSet) -> TrainingSet:
        """Sample each speaker, and move their mean to that of all, as their rooms differ."""
        speakers = list(data.by_speaker().values())
        frames = self.model.layout.frames(60 * self.options.minutes) * _shares(speakers)
        samples = [_sample(own.examples, n) for own, n in zip(speakers, frames, strict=True)]
        means = list(data.each(_voiced_means, samples))
        heard = [own for own in means if own]
        shifts = [
            {n: np.mean([m[n] for m in heard], axis=0) - own[n] for n in own} for own in means
        ]
        moved = data.each(_moved, list(zip(samples, shifts, strict=True)), data.scratch)
        return data.only([example for own in moved for example in own])

    def train(self, data: TrainingSet) -> Trained:
        average, options = super().train(self._levelled(data)), self.options
        adapting = MllrOptions(passes=1, beam=options.beam, least_pause=options.least_pause)
        adapter = Mllr(adapting, self.model.with_parts(average.parts))
        alignments: dict[str, Alignment] = {}
        for number, (name, own) in enumerate((speakers := data.by_speaker()).items(), 1):
            log.info("pooled: aligning %s, speaker %d of %d", name, number, len(speakers))
            alignments |= adapter.train(own).alignments or {}
        return attrs.evolve(average, alignments=alignments)
