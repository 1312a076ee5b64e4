"""Finding where a reading differs from the words that it was aligned with."""

from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import Bools, Floats
from sonorant_split.acoustics import STATES
from sonorant_split.following import Reading

_ALLOWANCE = 3.0
_RUSH, _USUALLY_RUSHED = 3.0, 0.45
_BASE_LIMIT, _LIMIT_SLOPE = 50.0, 2.5
_LOWEST_LIMIT, _HIGHEST_LIMIT = 90.0, 150.0


def _heights(values: Floats) -> Floats:
    """Return Page's cumulative sum `(frames + 1,)`: the largest sum of a span that ends there."""
    sums = np.concatenate([[0], np.cumsum(values)])
    return sums - np.minimum.accumulate(sums)


def heavy_spans(values: Floats, limit: float) -> Bools:
    """Mark the frames `(frames,)` from where the cumulative sum leaves 0 to a peak over `limit`."""
    heights = _heights(values)
    zeros = np.append(np.flatnonzero(heights == 0), len(heights))
    heavy = np.zeros(len(values), bool)
    for index in np.flatnonzero(np.maximum.reduceat(heights, zeros[:-1]) > limit):
        start, stop = zeros[index : index + 2]
        peak = start + heights[start:stop].argmax()
        heavy[start:peak] = True
        # A second span may hide in the fall from a high peak.
        heavy[peak : stop - 1] = heavy_spans(values[peak : stop - 1], limit)
    return heavy


def _misfits(reading: Reading, usual: float) -> Floats:
    """Return misfits `(frames,)`, above 0 where a frame scores far under `usual` or is rushed.

    A word that was not said is squeezed into one frame for each state.
    """
    starts = np.flatnonzero(np.diff(reading.states, prepend=-2))
    lengths = np.diff(starts, append=len(reading.states))
    rushed = np.repeat(lengths == 1, lengths) - _USUALLY_RUSHED
    misfits = usual - _ALLOWANCE - reading.scores
    misfits = np.where(reading.states >= STATES, misfits + _RUSH * rushed, misfits / 2)
    return np.where(reading.states < 0, -_HIGHEST_LIMIT, misfits)


@attrs.frozen
class Standard:
    """What a reader is held to: the `usual` score of a frame, and a `limit` on a span's misfit."""

    usual: float = 0.0
    limit: float = _LOWEST_LIMIT

    @classmethod
    def of(cls, readings: Sequence[Reading]) -> "Standard":
        """Estimate it from the words' median and upper quartile, which misreadings barely move."""
        spans = [[slice(e.start, e.stop) for e in r.events if e.word >= 0] for r in readings]
        pairs = list(zip(readings, spans, strict=True))
        if not (means := [r.scores[span].mean() for r, words in pairs for span in words]):
            return cls()
        usual, peaks = float(np.median(means)), []
        for reading, words in pairs:
            heights = _heights(_misfits(reading, usual))[1:]
            peaks += [heights[span].max() for span in words]
        limit = _BASE_LIMIT + _LIMIT_SLOPE * np.percentile(peaks, 75)
        return cls(usual, float(np.clip(limit, _LOWEST_LIMIT, _HIGHEST_LIMIT)))

    def doubtful(self, reading: Reading) -> Bools:
        """Mark the frames `(frames,)` where the reading may differ from the text."""
        return heavy_spans(_misfits(reading, self.usual), self.limit)
