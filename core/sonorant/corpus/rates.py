"""The sample rate that a corpus deserves, from its sound and not only from its headers."""

import contextlib
import statistics
from collections.abc import Sequence

import attrs

from sonorant.audio.measures import bandwidth
from sonorant.base.errors import SonorantError
from sonorant.corpus.readers import Corpus, Recording

_MEASURED = 48
# Each rate, and the widest sound that it is chosen for. That is a little over half of the rate,
# since a resampler or a codec leaves a faint skirt above the true edge.
_WIDEST_HZ = {16_000: 9000, 22_050: 11_500, 24_000: 12_500, 32_000: 16_500}
# Resampling is not worth a smaller step down than this.
_LEAST_STEP = 0.9


def spread(recordings: Sequence[Recording], most: int) -> Sequence[Recording]:
    """Take at most so many recordings, evenly from first to last."""
    count = min(most, len(recordings))
    return [recordings[index * len(recordings) // count] for index in range(count)]


def rate_for(hertz: float, header: int) -> int:
    """Choose the lowest usual rate that holds sound up to `hertz`, and no more than `header`."""
    fitting = (rate for rate, widest in _WIDEST_HZ.items() if hertz <= widest)
    rate = next(fitting, header)
    return rate if rate < _LEAST_STEP * header else header


@attrs.frozen
class TrueRate:
    """The commonest rate of the files, and the median bandwidth in Hz if that could lower it."""

    header: int
    hertz: float | None = None

    @classmethod
    def of(cls, corpus: Corpus) -> "TrueRate":
        widths = []
        if rate_for(0, corpus.rate) < corpus.rate:
            for recording in spread(corpus.recordings, _MEASURED):
                with contextlib.suppress(SonorantError):
                    widths.append(bandwidth(recording.read(), recording.rate))
        return cls(corpus.rate, statistics.median_high(widths) if widths else None)

    @property
    def rate(self) -> int:
        return self.header if self.hertz is None else rate_for(self.hertz, self.header)

    def __str__(self) -> str:
        files = f"the commonest rate of the files is {self.header} Hz"
        if self.hertz is None:
            return files
        verb = (
            "but their sound stops near" if self.rate < self.header else "and their sound reaches"
        )
        return f"{files}, {verb} {self.hertz / 1000:.1f} kHz"
