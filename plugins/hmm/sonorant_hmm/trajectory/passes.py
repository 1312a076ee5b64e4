"""Passes of trajectory training. The alignment is fixed, so each batch is laid out once on disk."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np
from scipy.sparse import csc_array

from sonorant.api import Floats, prefix_errors
from sonorant.context import Forest, QuestionSet
from sonorant.maths import Windows, window_masks
from sonorant.training import Example, new_file
from sonorant_hmm.trajectory.criteria import Criterion


@attrs.frozen(eq=False)
class Layer:
    """Lays out one stream. Of a multi-space stream it keeps the frames that were voiced."""

    stream: str
    forest: Forest
    shape: tuple[int, ...]
    windows: Windows
    questions: QuestionSet
    scratch: Path

    def __call__(self, examples: Sequence[Example]) -> tuple[list[Path], Floats]:
        """Return the batch's file, and how many frames each leaf has in each window."""
        columns: list[tuple[Floats, ...]] = []
        for example in examples:
            natural = example.features()[self.stream]
            kept = ~np.isnan(natural[:, 0])
            states = self.forest.find(self.questions.answers(example.utterance.labels))
            leaves = np.repeat(states.ravel(), example.durations.ravel())
            speech = example.utterance.speech(example.durations)
            frames = natural.astype(np.float32), leaves, window_masks(kept, self.windows), speech
            columns.append(tuple(values[kept] for values in frames))
        natural, leaves, inside, speech = map(np.concatenate, zip(*columns, strict=True))
        ends = np.cumsum([len(column[0]) for column in columns])
        path = new_file(self.scratch, ".npz")
        with prefix_errors(path):
            np.savez(path, natural, leaves, inside, speech, ends)
        counts = np.zeros(self.shape[:2])
        np.add.at(counts, leaves, inside)
        return [path], counts


def evaluate(
    paths: Sequence[Path],
    parameters: Floats,
    windows: Windows,
    criterion: Criterion,
    point: Floats | Sequence[float] = (),
) -> tuple[float, Floats]:
    """Return the criterion's sum, and its gradient.

    `parameters` and the gradient are `(2 + factors, leaves, windows, dims)`: the means μ, the log
    precisions, and the columns of W. The speaker's means are μ + Wa, where a is `point`.
    """
    means = parameters[0] + np.tensordot(point, parameters[2:], 1)
    precisions = np.exp(parameters[1])
    total, gradient = 0.0, np.zeros_like(parameters)
    for path in paths:
        with np.load(path) as archive:
            natural, leaves, inside, speech, ends = archive.values()
        for start, end in zip([0, *ends], ends, strict=False):
            if start == end:
                continue
            own = leaves[start:end]
            gaussian = means[own], precisions[own] * inside[start:end, :, None]
            value, *by_frame = criterion(*gaussian, windows, natural[start:end], speech[start:end])
            total += value
            # Aᵀ of equations 48 and 52, over the leaves that this utterance uses.
            used, rows = np.unique(own, return_inverse=True)
            gather = csc_array((np.ones(len(own)), rows, np.arange(len(own) + 1)))
            for sums, values in zip(gradient[:2], by_frame, strict=True):
                sums[used] += (gather @ values.reshape(len(own), -1)).reshape(-1, *values.shape[1:])
    gradient[2:] = np.multiply.outer(point, gradient[0])
    return total, gradient
