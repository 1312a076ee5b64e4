"""A stream cut into segments, and kept on disk by state so that a leaf's segments are together."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Array, Bools, Floats, Ints, prefix_errors
from sonorant.context import QuestionSet
from sonorant.training import Example, new_file


def bridged(track: Floats) -> Floats:
    """Unvoiced frames take a straight line between their voiced neighbours."""
    known = np.flatnonzero(~np.isnan(track[:, 0]))
    if len(known) == len(track):
        return track
    return np.column_stack(
        [np.interp(range(len(track)), known, column[known]) for column in track.T]
    )


def cut(
    examples: Sequence[Example], stream: str, questions: QuestionSet, scratch: Path
) -> tuple[list[tuple[Path, int]], Floats | float]:
    """A batch's file with its number of phones, and sums `(3, dims + 1, dims + 1)` of zzᵀ.

    There z is [y, 1]. They are over the frames, their changes, and the first frames of utterances.
    """
    pieces: dict[str, list[Floats]] = {}
    sums = []
    for example in examples:
        track = example.features()[stream]
        if np.isnan(track).all():
            continue
        track, durations = bridged(track), example.durations
        groups = (
            np.column_stack([y, np.ones(len(y))])
            for y in (track, np.diff(track, axis=0), track[:1])
        )
        sums.append([z.T @ z for z in groups])
        states = np.repeat(np.arange(durations.size) % durations.shape[1], durations.ravel())
        starts = (durations.cumsum() - durations.ravel()).reshape(durations.shape)
        previous = np.vstack([np.full(track.shape[1], np.nan), track]).astype(np.float32)
        answers = questions.answers(example.utterance.labels)
        arrays: dict[str, Array] = {"answers": np.packbits(answers, axis=1)}
        for k in range(durations.shape[1]):
            arrays[f"frames{k}"] = previous[1:][states == k]
            arrays[f"lengths{k}"], arrays[f"before{k}"] = durations[:, k], previous[starts[:, k]]
        for name, array in arrays.items():
            pieces.setdefault(name, []).append(array)
    if not sums:
        return [], 0.0
    path = new_file(scratch, ".npz")
    with prefix_errors(path):
        np.savez(path, **{k: np.concatenate(v) for k, v in pieces.items()})
    return [(path, sum(map(len, pieces["answers"])))], np.sum(sums, axis=0)


@attrs.frozen(eq=False)
class Segments:
    """One state of every phone. `before` `(segments, dims)` is NaN where an utterance starts."""

    answers: Bools
    frames: Floats
    lengths: Ints
    before: Floats

    @classmethod
    def load(cls, paths: Sequence[Path], state: int, questions: int) -> "Segments":
        names = "answers", f"frames{state}", f"lengths{state}", f"before{state}"
        loaded = []
        for path in paths:
            with np.load(path) as archive:
                loaded.append([archive[name] for name in names])
        packed, *rest = map(np.concatenate, zip(*loaded, strict=True))
        return cls(np.unpackbits(packed, axis=1, count=questions).view(bool), *rest)

    def frames_of(self, members: Ints) -> Floats:
        """The frames of these segments, end to end."""
        lengths = self.lengths[members]
        shifts = np.cumsum(self.lengths)[members] - np.cumsum(lengths)
        return self.frames[np.arange(lengths.sum()) + np.repeat(shifts, lengths)].astype(float)
