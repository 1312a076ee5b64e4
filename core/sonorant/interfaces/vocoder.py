"""The interface of a vocoder, and its half that analyses."""

import abc
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from sonorant.base.arrays import Floats
from sonorant.interfaces.component import Component
from sonorant.model.model import Model
from sonorant.model.streams import Features, Layout


class Analyzer(abc.ABC):
    """Measures features in audio. Samples are mono, with full scale at ±1.

    A corpus is analysed before anything is trained. If a vocoder inherits `calibrate` and `analyze`
    from a subclass of this that is no vocoder, only that class is built for it. Such a vocoder may
    read its weights in `__init__`, and shares its cached features with the others of that class.
    """

    def __init__(self, options: Any, model: Model) -> None:
        self.options = options
        self.model = model

    def analysis_options(self) -> Any:
        """Return the options that analysis reads. Cached features are used while these stay."""
        return self.options

    def calibrate(self, recordings: Sequence[Floats]) -> Mapping[str, float]:
        """Measure what analysis should know of a speaker, such as the range of F0."""
        return {}

    @abc.abstractmethod
    def analyze(self, samples: Floats, calibration: Mapping[str, float]) -> Features:
        """Measure the features of `(samples,)` at the voice's rate. Frame t is at t · shift."""


class Vocoder(Analyzer, Component):
    """Turns audio into features, and features into audio."""

    kind = "vocoder"

    @classmethod
    @abc.abstractmethod
    def layout(cls, options: Any, rate: int) -> Layout:
        """Return the layout of a new voice whose recordings mostly have this sample rate."""

    @abc.abstractmethod
    def synthesize(self, features: Features, seed: int) -> Floats:
        """Return the samples of these features, `(frames · shift,)`."""

    def stream(
        self, features: Callable[[int], Features], ends: Sequence[int], seed: int
    ) -> Iterator[Floats]:
        """Yield the samples of `synthesize` in blocks of whole frames, which end near `ends`.

        The last of `ends` is the utterance's length. `features(n)` gives its first n frames or
        more, and costs less for a smaller n. By default there is one block.
        """
        yield self.synthesize(features(ends[-1]), seed)
