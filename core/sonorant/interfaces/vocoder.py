"""The interface of a vocoder."""

import abc
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from sonorant.base.arrays import Floats
from sonorant.interfaces.component import Component
from sonorant.model.streams import Features, Layout


class Vocoder(Component, abc.ABC):
    """Audio to features, and features to audio. Samples are mono, with full scale at ±1.

    It may `fit` weights to each example's `audio()`. The corpus is analysed before that, so
    `calibrate` and `analyze` must not depend on them. If `__init__` reads them then, it finds NaN.
    """

    kind = "vocoder"

    @classmethod
    @abc.abstractmethod
    def layout(cls, options: Any, rate: int) -> Layout:
        """The layout of a new voice whose recordings mostly have this sample rate."""

    def analysis_options(self) -> Any:
        """The options that analysis reads. Cached features are used again while these stay."""
        return self.options

    def calibrate(self, recordings: Sequence[Floats]) -> Mapping[str, float]:
        """What analysis should know of a speaker, such as the F0 range, from some recordings."""
        return {}

    @abc.abstractmethod
    def analyze(self, samples: Floats, calibration: Mapping[str, float]) -> Features:
        """Features of `(samples,)` at the voice's rate. Frame t is at sample t · shift."""

    @abc.abstractmethod
    def synthesize(self, features: Features, seed: int) -> Floats:
        """`(frames · shift,)`."""

    def stream(
        self, features: Callable[[int], Features], ends: Sequence[int], seed: int
    ) -> Iterator[Floats]:
        """The samples of `synthesize` in blocks of whole frames, which end near the frames `ends`.

        The last of `ends` is the utterance's length. `features(n)` gives its first n frames or
        more, and costs less for a smaller n. By default there is one block.
        """
        yield self.synthesize(features(ends[-1]), seed)
