"""The speakers of a network that was trained on several.

Each speaker has a vector: a bias for each level of the network, the units in which it predicts, and
a global variance. All are affine in the speaker's factors a. With the S speakers' own factors as
the rows of P `(S, S − 1)`, where Pᵀ1 = 0 and PᵀP = S·I, the vector at a is the speakers' vectors
weighted by (1 + Pa)/S. So a speaker's own factors give exactly their vector, and 0 the average.
"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Part, SonorantError
from sonorant_mlp.network import LEVELS, Weights

_PREFIX = "space."
_FARTHEST = 100


def principal_points(vectors: Floats) -> Floats:
    """Find P for speakers' `vectors` `(S, n)`, with the factors that part them most first."""
    count = len(vectors)
    basis = np.linalg.qr(np.eye(count, count - 1) - 1 / count)[0]
    reduced = basis.T @ vectors
    points = basis @ np.linalg.eigh(reduced @ reduced.T)[1][:, ::-1] * np.sqrt(count)
    return points * np.sign(points[np.abs(points).argmax(axis=0), np.arange(count - 1)])


@attrs.frozen(eq=False)
class Space:
    """The speakers' vectors, a row for each of `names`, and the point `at` which the voice speaks.

    `biases` is `(S, levels, width)`. `units` is the centre and the scale `(S, 2, windows, dims)` by
    head, and `variances` is the mean global variance `(S, dims)` by stream.
    """

    names: Sequence[str]
    points: Floats
    biases: Floats
    units: Mapping[str, Floats]
    variances: Mapping[str, Floats]
    at: Sequence[float]

    @classmethod
    def of(cls, part: Part) -> "Space | None":
        """Read the part's speakers. A network of one speaker gives None."""
        if "speakers" not in part.meta:
            return None
        count = len(names := list(map(str, part.meta["speakers"])))

        def group(kind: str, *shape: int) -> dict[str, Floats]:
            start = f"{_PREFIX}{kind}."
            keys = (name for name in part.arrays if name.startswith(start))
            return {n.removeprefix(start): part.array(n, count, *shape).astype(float) for n in keys}

        points = part.array(f"{_PREFIX}points", count, count - 1).astype(float)
        biases = part.array(f"{_PREFIX}biases", count, len(LEVELS), part.meta["width"])
        units, variances = group("units", 2, -1, -1), group("variances", -1)
        return cls(names, points, biases, units, variances, list(map(float, part.meta["at"])))

    def stored_in(self, part: Part) -> Part:
        """Write this space, and the units of its point, into a copy of the part."""
        arrays = {"points": self.points, "biases": self.biases}
        arrays |= {f"units.{name}": values for name, values in self.units.items()}
        arrays |= {f"variances.{name}": values for name, values in self.variances.items()}
        arrays = {f"{_PREFIX}{name}": values for name, values in arrays.items()}
        for name, units in self.units.items():
            centre, scale = self._mean(units[:, 0]), self._geometric_mean(units[:, 1])
            arrays[f"units.{name}"] = np.array([centre, scale])
        singles = {name: values.astype(np.float32) for name, values in arrays.items()}
        meta = {**part.meta, "speakers": list(self.names), "at": list(self.at)}
        return attrs.evolve(part, arrays={**part.arrays, **singles}, meta=meta)

    def moved(self, factors: Sequence[float]) -> "Space":
        """Move to another point. The factors that are left out at the end are 0."""
        count = self.points.shape[1]
        if not 0 < len(factors) <= count:
            raise SonorantError(f"this voice has {count} factors, not {len(factors)}")
        if not all(abs(value) <= _FARTHEST for value in factors):
            raise SonorantError(f"a factor must be within ±{_FARTHEST}")
        return attrs.evolve(self, at=[*map(float, factors), *[0.0] * (count - len(factors))])

    def _mean(self, rows: Floats) -> Floats:
        return np.tensordot((1 + self.points @ self.at) / len(self.names), rows, 1)

    def _geometric_mean(self, rows: Floats) -> Floats:
        """Take the geometric mean at the point, which stays positive outside the speakers."""
        return np.exp(self._mean(np.log(rows + 1e-30)).clip(-40, 10))

    def global_variances(self) -> dict[str, Floats]:
        """Return each stream's global variance `(dims,)` at the point."""
        return {name: self._geometric_mean(rows) for name, rows in self.variances.items()}

    def folded(self, weights: Weights) -> dict[str, Floats]:
        """Add the point's biases to the weights, which gives a network of one speaker."""
        folded = dict(weights)
        for level, bias in zip(LEVELS, self._mean(self.biases), strict=True):
            folded[f"{level}.input"] = layer = weights[f"{level}.input"].copy()
            layer[-1] += bias
        return folded


def without_space(part: Part) -> Part:
    """Reduce a network to the one speaker at its point."""
    if (space := Space.of(part)) is None:
        return part
    arrays = {name: values for name, values in part.arrays.items() if not name.startswith(_PREFIX)}
    meta = {key: value for key, value in part.meta.items() if key not in ("speakers", "at")}
    return attrs.evolve(part, arrays=space.folded(arrays), meta=meta)
