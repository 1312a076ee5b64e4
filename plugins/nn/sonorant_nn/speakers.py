"""The speakers of a network that was trained on several.

Each speaker has a vector: biases for some of the layers, the units in which the network predicts,
and a global variance. All are affine in the speaker's factors a. With the S speakers' own factors
as the rows of P `(S, S − 1)`, where Pᵀ1 = 0 and PᵀP = S·I, the vector at a is the speakers' vectors
weighted by (1 + Pa)/S. So a speaker's own factors give exactly their vector, and 0 the average.
"""

from collections.abc import Mapping, Sequence
from typing import Self

import attrs
import numpy as np

from sonorant.api import Floats, Part, SonorantError

_PREFIX = "space."
_FARTHEST = 100


def principal_points(vectors: Floats) -> Floats:
    """Find P for speakers' `vectors` `(S, n)`, with the factors that part them most first."""
    count = len(vectors)
    basis = np.linalg.qr(np.eye(count, count - 1) - 1 / count)[0]
    reduced = basis.T @ vectors
    points = basis @ np.linalg.eigh(reduced @ reduced.T)[1][:, ::-1] * np.sqrt(count)
    return points * np.sign(points[np.abs(points).argmax(axis=0), np.arange(count - 1)])


def _stacked(rows: Sequence[Mapping[str, Floats]]) -> dict[str, Floats]:
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


@attrs.frozen(eq=False)
class Speakers:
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
    def new(
        cls,
        names: Sequence[str],
        biases: tuple[int, int],
        units: Sequence[Mapping[str, Floats]],
        variances: Sequence[Mapping[str, Floats]],
    ) -> Self:
        """Join each speaker's units and variances. Their `biases`, of this shape, start at zero."""
        count = len(names)
        zeros = np.zeros((count, count - 1)), np.zeros((count, *biases), np.float32)
        return cls(list(names), *zeros, _stacked(units), _stacked(variances), [0.0] * (count - 1))

    @classmethod
    def read(cls, part: Part, levels: int, width: int) -> Self | None:
        """Read the part's speakers. A network of one speaker gives None."""
        if "speakers" not in part.meta:
            return None
        count = len(names := list(map(str, part.meta["speakers"])))

        def group(kind: str, *shape: int) -> dict[str, Floats]:
            start = f"{_PREFIX}{kind}."
            keys = (name for name in part.arrays if name.startswith(start))
            return {n.removeprefix(start): part.array(n, count, *shape).astype(float) for n in keys}

        points = part.array(f"{_PREFIX}points", count, count - 1).astype(float)
        biases = part.array(f"{_PREFIX}biases", count, levels, width)
        units, variances = group("units", 2, -1, -1), group("variances", -1)
        return cls(names, points, biases, units, variances, list(map(float, part.meta["at"])))

    def stored_in(self, part: Part) -> Part:
        """Write the speakers into a copy of the part."""
        arrays = {"points": self.points, "biases": self.biases}
        arrays |= {f"units.{name}": values for name, values in self.units.items()}
        arrays |= {f"variances.{name}": values for name, values in self.variances.items()}
        singles = {f"{_PREFIX}{name}": values.astype(np.float32) for name, values in arrays.items()}
        meta = {**part.meta, "speakers": list(self.names), "at": list(self.at)}
        return attrs.evolve(part, arrays={**part.arrays, **singles}, meta=meta)

    @staticmethod
    def removed_from(part: Part) -> Part:
        """Undo `stored_in`."""
        arrays = {key: array for key, array in part.arrays.items() if not key.startswith(_PREFIX)}
        meta = {key: value for key, value in part.meta.items() if key not in ("speakers", "at")}
        return attrs.evolve(part, arrays=arrays, meta=meta)

    def named_points(self) -> dict[str, list[float]]:
        return dict(zip(self.names, self.points.tolist(), strict=True))

    def are_kept_for(self, heard: set[str]) -> bool:
        """Tell whether training on these speakers goes on keeping them apart."""
        return len(heard) > 1 and heard <= set(self.names)

    def with_biases(self, biases: Floats) -> Self:
        """Take trained biases. The first training also places the points, which then stay."""
        points = self.points
        if not points.any():
            # Every kind of difference counts alike.
            kinds = [biases, *(units[:, 0, 0] for units in self.units.values())]
            flat = [(kind - kind.mean(axis=0)).reshape(len(kind), -1) for kind in kinds]
            points = principal_points(np.hstack([x / (np.linalg.norm(x) + 1e-12) for x in flat]))
        return attrs.evolve(self, biases=biases, points=points)

    def moved(self, factors: Sequence[float]) -> Self:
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

    def biases_here(self) -> Floats:
        """Return the biases `(levels, width)` at the point."""
        return self._mean(self.biases)

    def units_here(self) -> dict[str, Floats]:
        """Return each head's centre and scale `(2, windows, dims)` at the point."""
        return {
            name: np.array([self._mean(rows[:, 0]), self._geometric_mean(rows[:, 1])], np.float32)
            for name, rows in self.units.items()
        }

    def global_variances(self) -> dict[str, Floats]:
        """Return each stream's global variance `(dims,)` at the point."""
        return {name: self._geometric_mean(rows) for name, rows in self.variances.items()}
