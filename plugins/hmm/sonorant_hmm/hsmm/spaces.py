"""A stream's observations as sufficient statistics.

A frame is the row φ = [1, m, m·o, m·o²], where o holds the windows' values and m marks the windows
that are defined. A multi-space Gaussian's log density is linear in φ, so scoring is one matrix
product, and accumulating is another. The space is voiced where the static window is defined.
"""

import attrs
import numpy as np

from sonorant.api import Features, Floats, kernel
from sonorant.context import Forest, TiedGaussians
from sonorant.maths import LOG_TWO_PI, Windows, estimate, window_masks

_LEAST_WEIGHT = 1e-4
_LEAST_COUNT = 1e-2
_MODULE = "sonorant_hmm.hsmm._spaces"
_rows = kernel(_MODULE, "rows", "int int int f8 i8 f8 ? f8")
_accumulate = kernel(_MODULE, "accumulate", "int int int f8 f8 f8")
_fitted = kernel(_MODULE, "fitted", "int int int f8 f8 f8")


def accumulated(occupancy: Floats, rows: Floats) -> Floats:
    """Sum Σₜ γφ `(states, columns)`, from the sparse occupancies γ `(states, frames)`."""
    if occupancy.shape[1] != len(rows):
        raise ValueError("every frame needs its occupancies")
    sums = np.zeros((len(occupancy), rows.shape[1]))
    _accumulate(*occupancy.shape, rows.shape[1], _plain(occupancy), _plain(rows), sums)
    return sums


def _plain(values: Floats) -> Floats:
    return np.ascontiguousarray(values, float)


@attrs.frozen
class Space:
    """The first `dims` dimensions of a stream. Only `scored` streams steer the alignment."""

    name: str
    dims: int
    msd: bool
    windows: Windows
    scored: bool = True

    @property
    def columns(self) -> int:
        return 1 + len(self.windows) * (1 + 2 * self.dims)

    def shaped(self, values: Floats) -> Floats:
        """Reshape means or variances to `(leaves, windows, dims)`. Durations have no windows."""
        return values.reshape(len(values), len(self.windows), self.dims)

    def rows(self, features: Features) -> Floats:
        """Return each frame's sufficient statistics φ, `(frames, columns)`."""
        statics, windows = _plain(features[self.name][:, : self.dims]), self.windows
        masks = window_masks(~np.isnan(statics[:, 0]), windows)
        rows = np.empty((len(statics), 1 + len(windows) * (1 + 2 * statics.shape[1])))
        taps = (
            np.array([*map(len, windows)], np.int64),
            np.array([w for row in windows for w in row], float),
        )
        _rows(*statics.shape, len(windows), statics, *taps, masks, rows)
        return rows

    def split(self, statistics: Floats) -> tuple[Floats, Floats, Floats]:
        """Split rows into Σγm `(n, windows, 1)`, and Σγo and Σγo² `(n, windows, dims)`."""
        count = len(self.windows)
        moments = statistics[:, 1 + count :].reshape(len(statistics), 2, count, self.dims)
        return statistics[:, 1 : 1 + count, None], moments[:, 0], moments[:, 1]

    def coefficients(self, tied: TiedGaussians) -> Floats:
        """Return the coefficients θ `(leaves, columns)`, with log b(o) = θ·φ."""
        precisions = tied.precisions()
        constants = 0.5 * (np.log(precisions) - LOG_TWO_PI - tied.means**2 * precisions).sum(axis=2)
        unvoiced = np.zeros(len(constants))
        if tied.weights is not None:
            weights = np.clip(tied.weights, _LEAST_WEIGHT / 2, 1 - _LEAST_WEIGHT / 2)
            unvoiced = np.log1p(-weights)
            constants[:, 0] += np.log(weights) - unvoiced
        moments = np.stack([tied.means * precisions, -0.5 * precisions], axis=1)
        return np.hstack([unvoiced[:, None], constants, moments.reshape(len(constants), -1)])

    def _weights(self, statistics: Floats) -> Floats:
        share = statistics[:, 1] / np.maximum(statistics[:, 0], 1e-10)
        return np.clip(share, _LEAST_WEIGHT, 1 - _LEAST_WEIGHT)

    def voicing_log_likelihood(self, statistics: Floats) -> Floats:
        """Return each row's log likelihood `(n,)` of its voicing, under its best weight."""
        if not self.msd:
            return np.zeros(len(statistics))
        weights, voiced = self._weights(statistics), statistics[:, 1]
        return voiced * np.log(weights) + (statistics[:, 0] - voiced) * np.log1p(-weights)

    def log_likelihood(self, statistics: Floats, floor: Floats) -> Floats:
        """Return each row's log likelihood `(n,)` under the distribution that fits it best."""
        if statistics.shape[1] != self.columns:
            raise ValueError(f"a row of statistics needs {self.columns} columns")
        shape, values = (len(self.windows), self.dims), np.empty(len(statistics))
        _fitted(len(values), *shape, _plain(statistics), np.full(shape, floor, float), values)
        return values + self.voicing_log_likelihood(statistics)

    def fit(
        self, forest: Forest, statistics: Floats, floor: Floats, fallback: TiedGaussians
    ) -> TiedGaussians:
        """Do the M step. Where there is next to no data, keep `fallback`: it may be one leaf."""
        count, first, second = self.split(statistics)
        means, variances = estimate(count, first, second, floor)
        seen = count > _LEAST_COUNT
        weights = None
        if fallback.weights is not None:
            occupied = statistics[:, 0] > _LEAST_COUNT
            weights = np.where(occupied, self._weights(statistics), fallback.weights)
        means, variances = (
            np.where(seen, new, self.shaped(old)).reshape(-1, *old.shape[1:])
            for new, old in ((means, fallback.means), (variances, fallback.variances))
        )
        return TiedGaussians(forest, means, variances, weights)

    def pooled(self, statistics: Floats) -> TiedGaussians:
        """Fit one leaf to the statistics `(columns,)`."""
        shape = 1, len(self.windows), self.dims
        weights = np.full(1, 0.5) if self.msd else None
        unit = TiedGaussians(Forest.leaf(), np.zeros(shape), np.ones(shape), weights)
        return self.fit(unit.forest, statistics[None], np.array(1e-8), unit)
