"""Sound plugins that a careless law would take for wrong ones."""

import numpy as np
from scipy.signal import lfilter

from broken import Even, Letters, Tone
from sonorant.api import Analyzer, Generator, Part
from sonorant.context import Question, QuestionSet


class Causal(Generator):
    """The mean of the last four frames, which lags by a frame and a half."""

    name = "causal"

    def generate(self, gaussian, scene):
        means = gaussian.means[:, 0]
        return means[0] + lfilter(np.full(4, 0.25), 1, means - means[0], axis=0)


class Lively(Generator):
    """Twice the spread about the mean, and seeded jitter."""

    name = "lively"

    def generate(self, gaussian, scene):
        means = gaussian.means[:, 0]
        jitter = np.random.default_rng(self.model.config.settings.seed).normal(size=means.shape)
        return 2 * means - means.mean(axis=0) + 0.1 * jitter


class Georgian(Letters):
    """Silent on every script but one, which the kit has no words in."""

    def utterances(self, text):
        return super().utterances("".join(c for c in text if "ა" <= c <= "ჰ"))

    def questions(self):
        return QuestionSet((Question("last", ("ჰ",)),))


class MeanPace(Even):
    """Learns one length for all states."""

    @classmethod
    def fit(cls, options, model, data):
        return Part(meta={"mean": np.vstack([e.durations for e in data.examples]).mean().item()})

    def durations(self, phones, speed=1.0, frames=None):
        return super().durations(phones, speed * 4 / self.part.meta["mean"], frames)


class ToneAnalysis(Analyzer):
    analyze = Tone.analyze


class Weighted(ToneAnalysis, Tone):
    """Learns a gain from the corpus's audio, and reads it when it is built."""

    name = "weighted"

    def __init__(self, options, model):
        super().__init__(options, model)
        self.gain = self.part.array("gain", 1)[0]

    @classmethod
    def fit(cls, options, model, data):
        ratios = [np.abs(e.audio()).mean() / e.features()["level"].mean() for e in data.examples]
        return Part({"gain": np.array([np.mean(ratios) ** 0.1])})

    def synthesize(self, features, seed):
        return self.gain * super().synthesize(features, seed)


UNUSUAL = [Causal, Lively, Georgian, MeanPace, Weighted]
