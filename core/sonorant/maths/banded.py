"""Symmetric banded matrices, one for each dimension of a stream.

Storage is `(frames, band, dims)`: entry `[t, k, d]` is R[t, t − k] of dimension d. Entries with
k > t lie outside the matrix and are never read. Everything is linear in the frames.
"""

import functools

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.base.native import kernel
from sonorant.maths.gaussians import LOG_TWO_PI
from sonorant.maths.windows import Windows

_MODULE = "sonorant.maths._banded"
_normal_equations = kernel(_MODULE, "normal_equations", "int int int int i8 f8 f8 f8 f8 f8")
_factorise = kernel(_MODULE, "factorise", "int int int f8 f8")
_substitute = kernel(_MODULE, "substitute", "int int int f8 f8")
_invert = kernel(_MODULE, "invert", "int int int f8 f8")
_multiply = kernel(_MODULE, "multiply", "int int int f8 f8 f8")


def _doubles(values: Floats) -> Floats:
    return np.ascontiguousarray(values, float)


def _sizes(rows: Floats, vector: Floats | None = None) -> tuple[int, int, int]:
    frames, band, dims = rows.shape
    if band < 1 or (vector is not None and vector.shape != (frames, dims)):
        raise ValueError(f"a band {rows.shape} needs a diagonal and a vector ({frames}, {dims})")
    return frames, dims, band


@attrs.frozen(eq=False)
class Factor:
    """The factors of R = LDLᵀ. `rows[t, 0]` is 1/D[t] and `rows[t, k]` is L[t, t − k]."""

    rows: Floats

    def solve(self, vector: Floats) -> Floats:
        """Multiply a vector `(frames, dims)` by R⁻¹."""
        solution = np.array(vector, float, order="C")
        _substitute(*_sizes(self.rows, solution), self.rows, solution)
        return solution

    def root_times(self, vector: Floats) -> Floats:
        """Multiply `(frames, dims)` by LD^½. White noise then has the covariance R."""
        scaled = vector / np.sqrt(self.rows[:, 0])
        product = scaled.copy()
        for lag in range(1, self.rows.shape[1]):
            product[lag:] += self.rows[lag:, lag] * scaled[:-lag]
        return product

    def log_determinant(self) -> Floats:
        """Return log|R| for each dimension, `(dims,)`."""
        return -np.log(self.rows[:, 0]).sum(axis=0)

    def inverse_band(self) -> "Banded":
        """Compute the entries of R⁻¹ that lie within the band."""
        rows = np.zeros_like(self.rows)
        _invert(*_sizes(self.rows), self.rows, rows)
        return Banded(rows)


@attrs.frozen(eq=False)
class Banded:
    """A symmetric banded matrix R for each dimension."""

    rows: Floats = attrs.field(converter=_doubles)

    def times(self, vector: Floats) -> Floats:
        """Multiply a vector `(frames, dims)` by R."""
        product = np.empty(vector.shape)
        _multiply(*_sizes(self.rows, vector), self.rows, _doubles(vector), product)
        return product

    def factor(self) -> Factor:
        rows = np.empty_like(self.rows)
        if _factorise(*_sizes(self.rows), self.rows, rows):
            raise SonorantError("the precisions do not determine a trajectory")
        return Factor(rows)


@functools.lru_cache(maxsize=32)
def _packed(windows: Windows) -> tuple[Ints, Floats]:
    """Return the windows' widths, and their coefficients `(windows, band)`."""
    widths = np.array([len(window) for window in windows], np.int64)
    if not (widths % 2).all():
        raise ValueError("means, precisions and odd-length windows must agree")
    rows = [(*window, *[0.0] * (widths.max() - len(window))) for window in windows]
    return widths, np.array(rows, float)


def normal_equations(means: Floats, precisions: Floats, windows: Windows) -> tuple[Banded, Floats]:
    """Build R = WᵀU⁻¹W and r = WᵀU⁻¹μ `(frames, dims)`: Toda, equations 18 and 19.

    `means` and `precisions` are `(frames, windows, dims)`. W has no row for a window that would
    reach past either end.
    """
    frames, count, dims = means.shape
    if precisions.shape != means.shape or count != len(windows):
        raise ValueError("means, precisions and odd-length windows must agree")
    widths, coefficients = _packed(tuple(map(tuple, windows)))
    band = coefficients.shape[1]
    rows, vector = np.empty((frames, band, dims)), np.empty((frames, dims))
    inputs = widths, coefficients, _doubles(means), _doubles(precisions)
    _normal_equations(frames, dims, count, band, *inputs, rows, vector)
    return Banded(rows), vector


def most_likely(means: Floats, precisions: Floats, windows: Windows) -> Floats:
    """Solve for the most likely trajectory c̄ = R⁻¹r `(frames, dims)`: Toda, equation 20."""
    matrix, vector = normal_equations(means, precisions, windows)
    return matrix.factor().solve(vector)


def trajectory_log_likelihood(matrix: Banded, factor: Factor, error: Floats) -> float:
    """Compute log N(c; c̄, R⁻¹) for `error` = c − c̄ `(frames, dims)`: Toda, equation 41."""
    quadratic = np.vdot(error, matrix.times(error))
    return float(factor.log_determinant().sum() - quadratic - error.size * LOG_TWO_PI) / 2
