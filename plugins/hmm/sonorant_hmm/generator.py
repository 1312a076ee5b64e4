"""Maximum-likelihood generation, exact or with low delay."""

from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Gaussian, Generator, Scene, SonorantError, kernel, option
from sonorant.maths import Windows, most_likely

__all__ = ["MostLikely", "low_delay"]

_generate = kernel(
    "sonorant_hmm._low_delay", "generate", "int int int int int int i8 f8 f8 f8 f8 f8 f8 f8 f8"
)


def _work_arrays(frames: int, dims: int, windows: Windows) -> list[Floats]:
    """Make room for R and its factor, and for r, L⁻¹r and the trajectory."""
    return [*np.zeros((2, frames, max(map(len, windows)), dims)), *np.zeros((3, frames, dims))]


def _read_on(
    start: int, inputs: Sequence[Floats], windows: Windows, lookahead: int, work: list[Floats]
) -> Floats:
    """Take in the means and precisions from frame `start` on, and return the trajectory so far."""
    means, precisions = (np.ascontiguousarray(values, float) for values in inputs)
    frames, count, dims = means.shape
    widths = np.array([len(window) for window in windows], np.int64)
    sizes = start, frames, dims, count, widths.max(), lookahead
    if _generate(*sizes, widths, np.concatenate(windows, dtype=float), means, precisions, *work):
        raise SonorantError("the precisions do not determine a trajectory")
    return work[-1][:frames]


def low_delay(
    frames: Iterable[tuple[Floats, Floats]], windows: Windows, lookahead: int
) -> Iterator[Floats]:
    """Yield frame t `(dims,)` as soon as frame t + `lookahead` has been read.

    Each of `frames` is its means and precisions, `(windows, dims)`. Frame t is exactly that of the
    ML trajectory of the frames read so far. Older frames are eliminated from R c = r as they
    leave, so memory and the time for a frame are bounded.
    """
    # A new frame changes a band of rows, and their factor depends on the band before.
    size, count, trajectory = lookahead + 2 * max(map(len, windows)), 0, np.zeros(0)
    for means, precisions in frames:
        if not count:
            inputs = np.zeros((2, size, len(windows), means.shape[1]))
            work = _work_arrays(size, means.shape[1], windows)
        elif count == size:
            for array in (*inputs, *work):
                array[:-1], array[-1] = array[1:], 0
        count = min(count + 1, size)
        inputs[:, count - 1] = means, precisions
        trajectory = _read_on(count - 1, list(inputs[:, :count]), windows, lookahead, work)
        if count > lookahead:
            yield trajectory[-1 - lookahead].copy()
    yield from trajectory[max(count - lookahead, 0) :]


@attrs.frozen
class MlOptions:
    lookahead: int = option(
        0, "Generate frame by frame, seeing this many ahead. 0 solves exactly.", least=0, most=1000
    )


class MostLikely(Generator):
    """The most likely trajectory, by a banded solve (Toda, equation 20)."""

    name = "ml"
    Options = MlOptions
    capabilities = frozenset({"ml"})

    @property
    def reach(self) -> int:
        return self.options.lookahead or super().reach

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        if not self.options.lookahead:
            return most_likely(gaussian.means, gaussian.precisions, gaussian.windows)
        frames, _, dims = gaussian.means.shape
        inputs, windows = (gaussian.means, gaussian.precisions), gaussian.windows
        work = _work_arrays(frames, dims, windows)
        return _read_on(0, inputs, windows, self.options.lookahead, work)
