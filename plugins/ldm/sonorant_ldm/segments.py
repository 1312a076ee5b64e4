"""A stream cut into segments, and kept on disk by state so that a leaf's segments are together."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonorant.api import Array, Floats, Ints
from sonorant.context import QuestionSet
from sonorant.training import Example, Stored


class Segments(NamedTuple):
    """One state of many phones: their answers as packed bits, and their frames end to end.

    `before` `(segments, dims)` is the frame before each, or NaN where an utterance starts.
    """

    bits: Array
    frames: Floats
    lengths: Ints
    before: Floats

    def frames_of(self, members: Ints) -> Floats:
        """Return the frames of the segments with these indices, end to end."""
        lengths = self.lengths[members]
        shifts = np.cumsum(self.lengths)[members] - np.cumsum(lengths)
        return self.frames[np.arange(lengths.sum()) + np.repeat(shifts, lengths)].astype(float)


def joined(pieces: Sequence[Segments]) -> Segments:
    return Segments(*map(np.concatenate, zip(*pieces, strict=True)))


def bridged(track: Floats) -> Floats:
    """Fill unvoiced frames with a straight line between their voiced neighbours."""
    voiced = np.flatnonzero(~np.isnan(track[:, 0]))
    if len(voiced) == len(track):
        return track
    return np.transpose([np.interp(range(len(track)), voiced, dim[voiced]) for dim in track.T])


def _scatter(values: Floats) -> Floats:
    rows = np.column_stack([values, np.ones(len(values))])
    return rows.T @ rows


def cut(
    examples: Sequence[Example], stream: str, questions: QuestionSet, scratch: Path
) -> tuple[list[tuple[list[Stored], int]], Floats | float]:
    """Store a batch's `Segments` for each state, and return them with the number of phones.

    Also return Σzzᵀ `(3, dims + 1, dims + 1)` for z = [y, 1], where y is a frame, a change between
    frames, and the first frame of an utterance.
    """
    by_state: dict[int, list[Segments]] = {}
    sums, phones = [], 0
    for example in examples:
        if np.isnan(track := example.features()[stream]).all():
            continue
        track, durations = bridged(track), example.durations
        sums.append([_scatter(y) for y in (track, np.diff(track, axis=0), track[:1])])
        phones += len(durations)
        states = np.repeat(np.arange(durations.size) % durations.shape[1], durations.ravel())
        starts = durations.cumsum().reshape(durations.shape) - durations
        delayed = np.vstack([np.full(track.shape[1], np.nan), track]).astype(np.float32)
        bits = np.packbits(questions.answers(example.utterance.labels), axis=1)
        for k, lengths in enumerate(durations.T):
            segments = Segments(bits, delayed[1:][states == k], lengths, delayed[starts[:, k]])
            by_state.setdefault(k, []).append(segments)
    if not sums:
        return [], 0.0
    return [(Stored.all(map(joined, by_state.values()), scratch), phones)], np.sum(sums, axis=0)
