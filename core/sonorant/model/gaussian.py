"""What an acoustic model gives a generator for each stream."""

import attrs
import numpy as np

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.maths.banded import Banded, normal_equations, trajectory_log_likelihood
from sonorant.maths.gaussians import LOG_TWO_PI
from sonorant.maths.windows import STATIC, Windows, apply_windows, window_masks


@attrs.frozen(eq=False)
class Mixture:
    """The components of each frame, relative to the `Gaussian` that holds them.

    `rows` `(frames,)` is each frame's row in the other arrays. `weights` is `(rows, components)`.
    `offsets` are added to the Gaussian's means and `factors` multiply its precisions. Both are
    `(rows, components, windows, dims)`.
    """

    rows: Ints
    weights: Floats
    offsets: Floats
    factors: Floats

    def __attrs_post_init__(self) -> None:
        shape = self.offsets.shape
        if len(shape) != 4 or (self.factors.shape, self.weights.shape) != (shape, shape[:2]):
            raise ValueError(f"offsets {shape}, factors and weights must agree in shape")


@attrs.frozen(eq=False)
class Gaussian:
    """One stream's distribution over an utterance: μ and U⁻¹ of Toda's equations 7 to 9.

    `means` and `precisions` are `(frames, windows, dims)`. The first window is the static one. A
    window counts only in frames where it reaches past neither end. `voiced` is `(frames,)` for a
    multi-space stream and None for any other. A model may add a `mixture`, which a generator is
    free to pass over.

    A model that fixed windows cannot express adds a `band` `(frames, width, dims)`: the precision R
    of the trajectory about the static means, stored as in `Banded`. `equations` then uses it.
    """

    means: Floats
    precisions: Floats
    windows: Windows = STATIC
    voiced: Bools | None = None
    mixture: Mixture | None = None
    band: Floats | None = attrs.field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        shape = self.means.shape
        if len(shape) != 3 or shape[1] != len(self.windows) or self.precisions.shape != shape:
            raise ValueError(
                f"means {shape} and precisions {self.precisions.shape} must both be "
                f"(frames, {len(self.windows)} windows, dims)"
            )
        if self.voiced is not None and self.voiced.shape != shape[:1]:
            raise ValueError(f"voiced {self.voiced.shape} must be ({shape[0]},)")
        if self.mixture and (*self.mixture.rows.shape, *self.mixture.offsets.shape[2:]) != shape:
            raise ValueError(f"the mixture must have the frames, windows and dims {shape}")
        if self.band is not None and (self.band.ndim != 3 or self.band.shape[::2] != shape[::2]):
            raise ValueError(f"the band {self.band.shape} must be ({shape[0]}, width, {shape[2]})")

    def equations(self) -> tuple[Banded, Floats]:
        """Return R and r `(frames, dims)`, for which the trajectory has the law N(R⁻¹r, R⁻¹)."""
        if self.band is None:
            return normal_equations(self.means, self.precisions, self.windows)
        return (matrix := Banded(self.band)), matrix.times(self.means[:, 0])

    def log_density(self, trajectory: Floats) -> float:
        """Score a trajectory `(frames, dims)` under that law: Toda, equation 41."""
        matrix, vector = self.equations()
        factor = matrix.factor()
        return trajectory_log_likelihood(matrix, factor, trajectory - factor.solve(vector))

    def between(self, start: int, stop: int) -> "Gaussian":
        """Return the Gaussian of these frames alone."""
        span, mixture = slice(start, stop), self.mixture
        voiced = None if self.voiced is None else self.voiced[span]
        mixture = mixture and attrs.evolve(mixture, rows=mixture.rows[span])
        band = None if self.band is None else self.band[span]
        values = self.means[span], self.precisions[span]
        return Gaussian(*values, self.windows, voiced, mixture, band=band)

    def joined(self) -> "Gaussian":
        """Join the voiced frames end to end, with no precision in a window that spans a gap."""
        if self.voiced is None:
            return self
        (kept,) = self.voiced.nonzero()
        inside = window_masks(self.voiced, self.windows).take(kept, 0)
        precisions = np.where(inside[:, :, None], self.precisions.take(kept, 0), 0.0)
        mixture = self.mixture and attrs.evolve(self.mixture, rows=self.mixture.rows[self.voiced])
        if (band := self.band) is not None:
            frames = np.arange(len(band))
            since_gap = frames - np.maximum.accumulate(np.where(self.voiced, -1, frames))
            band = (band * (np.arange(band.shape[1]) < since_gap[:, None])[..., None])[self.voiced]
        return Gaussian(
            self.means.take(kept, 0), precisions, self.windows, None, mixture, band=band
        )

    def _components(self) -> Mixture:
        shape = 1, 1, *self.means.shape[1:]
        rows = np.zeros(len(self.means), int)
        return self.mixture or Mixture(rows, np.ones((1, 1)), np.zeros(shape), np.ones(shape))

    def posteriors(self, trajectory: Floats) -> tuple[Floats, float]:
        """Return each component's share `(frames, components)` of o = Wc, and log p(o)."""
        own, (observed, masks) = self._components(), apply_windows(trajectory, self.windows)
        precisions, errors = self.precisions * masks[..., None], observed - self.means
        counted, joint = precisions > 0, np.empty((len(errors), own.weights.shape[1]))
        log_factors = np.log(own.factors)
        for k in range(joint.shape[1]):
            squares = own.factors[own.rows, k] * (errors - own.offsets[own.rows, k]) ** 2
            terms = counted * log_factors[own.rows, k] - precisions * squares
            joint[:, k] = terms.sum(axis=(1, 2)) / 2
        with np.errstate(divide="ignore"):
            joint += np.log(own.weights)[own.rows]
        totals = np.logaddexp.reduce(joint, axis=1, keepdims=True)
        constant = (np.log(precisions[counted]) - LOG_TWO_PI).sum() / 2
        return np.exp(joint - totals), float(totals.sum() + constant)

    def weighted(self, shares: Floats) -> "Gaussian":
        """Multiply the components, each to the power of its share `(frames, components)`."""
        own, factors, pulls = self._components(), np.zeros(self.means.shape), 0.0
        for k, share in enumerate(shares.T):
            factor = share[:, None, None] * own.factors[own.rows, k]
            factors, pulls = factors + factor, pulls + factor * own.offsets[own.rows, k]
        means, precisions = self.means + pulls / factors, self.precisions * factors
        return Gaussian(means, precisions, self.windows, self.voiced)
