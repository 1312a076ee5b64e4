"""Maximum-likelihood generation, exact or with low delay."""

import collections
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from sonorant.api import Floats, Gaussian, Generator, Scene, SonorantError, kernel, option
from sonorant.maths import Banded, Windows, most_likely

__all__ = ["MostLikely", "low_delay"]

_generate = kernel(
    "sonorant_hmm._low_delay", "generate", "int int int int int i8 f8 f8 f8 f8 f8 f8 f8 f8"
)


def low_delay(
    frames: Iterable[tuple[Floats, Floats]], windows: Windows, lookahead: int
) -> Iterator[Floats]:
    """Yield frame t `(dims,)` as soon as frame t + `lookahead` has been read.

    Each of `frames` is its means and precisions, `(windows, dims)`. Frame t is exactly that of the
    ML trajectory of the frames read so far. Older frames are eliminated from R c = r as they
    leave, so memory and the time for a frame are bounded.
    """
    band = max(map(len, windows))
    size = max(lookahead + 1, band)
    # What one window adds to the last rows of R, in banded storage.
    patterns = [
        np.array([[w[i] * w[i - k] if k <= i else 0 for k in range(band)] for i in range(len(w))])
        for w in windows
    ]
    recent: collections.deque[tuple[Floats, Floats]] = collections.deque(maxlen=band)
    rows = vector = solution = np.zeros(0)
    held = 0
    for frame in frames:
        if not recent:
            dims = frame[0].shape[1]
            rows, vector = np.zeros((size, band, dims)), np.zeros((size, dims))
        if held == size:
            for i in range(1, band):
                ratio = rows[i, i] / rows[0, 0]
                vector[i] -= ratio * vector[0]
                for j in range(1, i + 1):
                    rows[i, i - j] -= ratio * rows[j, j]
            rows[:-1], vector[:-1] = rows[1:], vector[1:]
            rows[-1], vector[-1] = 0, 0
        held = min(held + 1, size)
        recent.append(frame)
        for index, (window, pattern) in enumerate(zip(windows, patterns, strict=True)):
            if len(recent) >= len(window):
                mean, precision = (values[index] for values in recent[-1 - len(window) // 2])
                rows[held - len(window) : held] += pattern[:, :, None] * precision
                vector[held - len(window) : held] += np.outer(window, precision * mean)
        solution = Banded(rows[:held]).factor().solve(vector[:held])
        if held > lookahead:
            yield solution[-1 - lookahead]
    yield from solution[max(held - lookahead, 0) :]


def _with_lookahead(gaussian: Gaussian, lookahead: int) -> Floats:
    """All that `low_delay` yields, `(frames, dims)`, from the kernel."""
    frames, count, dims = gaussian.means.shape
    widths = np.array([len(window) for window in gaussian.windows], np.int64)
    band = int(widths.max())
    taps = np.array(
        [(*window, *[0.0] * (band - len(window))) for window in gaussian.windows], float
    )
    values = (np.require(x, float, ["C", "A"]) for x in (gaussian.means, gaussian.precisions))
    (matrix, factor), vectors = np.zeros((2, frames, band, dims)), np.zeros((3, frames, dims))
    inputs = frames, dims, count, band, lookahead, widths, taps, *values
    if _generate(*inputs, matrix, vectors[0], factor, *vectors[1:]):
        raise SonorantError("the precisions do not determine a trajectory")
    return vectors[2]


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
        return _with_lookahead(gaussian, self.options.lookahead)
