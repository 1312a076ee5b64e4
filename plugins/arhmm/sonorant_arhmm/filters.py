"""The states' filters, and the Gaussian that a sequence of them gives to a trajectory.

    cₜ − μ ~ N(Σₖ aₖ (cₜ₋ₖ − μ) + b, σ²)        k = 1 … depth

Each state and dimension has its own a, b and σ². μ is the static mean of the HMM's state, so the
filters move with a state that is adapted. Before an utterance, c is the first frame's μ.
"""

import attrs
import numpy as np

from sonorant.api import Array, Floats, Gaussian, Ints, Part, SonorantError
from sonorant.maths import Banded


@attrs.frozen(eq=False)
class Filters:
    """`gains` is a `(rows, depth, dims)`. `offsets` is b and `variances` is σ², `(rows, dims)`."""

    gains: Floats
    offsets: Floats
    variances: Floats

    def __getitem__(self, rows: Ints) -> "Filters":
        return Filters(self.gains[rows], self.offsets[rows], self.variances[rows])

    def taps(self) -> Floats:
        """Return [1, −a₁, …], `(rows, 1 + depth, dims)`, which gives a frame's innovation."""
        return np.concatenate([np.ones_like(self.gains[:, :1]), -self.gains], axis=1)

    def to_arrays(self, prefix: str) -> dict[str, Array]:
        return {f"{prefix}.{k}": a.astype(np.float32) for k, a in attrs.asdict(self).items()}

    @classmethod
    def from_part(cls, part: Part, prefix: str, leaves: int, dims: int) -> "Filters":
        gains = part.array(f"{prefix}.gains", leaves, -1, dims).astype(float)
        offsets, variances = (
            part.array(f"{prefix}.{name}", leaves, dims).astype(float)
            for name in ("offsets", "variances")
        )
        if not gains.size or variances.min() <= 0:
            raise SonorantError("an autoregressive state has no filter, or no positive variance")
        return cls(gains, offsets, variances)


def trajectory_gaussian(filters: Filters, centres: Floats) -> Gaussian:
    """Multiply out the frames' conditionals. `filters` has a row for each of `centres` μ.

    They say Ac ~ N(m, Σ) for a unit lower-triangular band A. So c has the precision R = AᵀΣ⁻¹A,
    and its mean solves Rc = AᵀΣ⁻¹m (the paper's section IV). The static precisions are the
    marginal ones, for a generator that reads no band.
    """
    taps, frames = filters.taps(), len(centres)
    targets = filters.offsets + taps.sum(axis=1) * centres
    for lag in range(1, taps.shape[1]):
        targets[:lag] -= taps[:lag, lag] * centres[0]
    weighted = taps / filters.variances[:, None]
    band, vector = np.zeros(taps.shape), np.zeros(centres.shape)
    for lag in range(min(taps.shape[1], frames)):
        # Frame t's conditional reaches row t − lag through this tap.
        vector[: frames - lag] += weighted[lag:, lag] * targets[lag:]
        band[: frames - lag, : taps.shape[1] - lag] += weighted[lag:, lag, None] * taps[lag:, lag:]
    factor = Banded(band).factor()
    marginal = 1 / factor.inverse_band().rows[:, :1]
    return Gaussian(factor.solve(vector)[:, None], marginal, band=band)
