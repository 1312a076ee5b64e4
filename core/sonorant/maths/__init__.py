"""Windows, banded algebra, Gaussians and mel-cepstra."""

from sonorant.maths.aperiodicity import aperiodicity_at
from sonorant.maths.banded import Banded, most_likely, normal_equations
from sonorant.maths.cepstrum import (
    energy,
    log_amplitude,
    lsp_polynomial,
    sharpen,
    warp,
)
from sonorant.maths.gaussians import LOG_TWO_PI, estimate, fitted_log_likelihood
from sonorant.maths.mlsa import mlsa_filter
from sonorant.maths.windows import DELTAS, STATIC, Windows, apply_windows, as_windows

__all__ = [
    "DELTAS",
    "LOG_TWO_PI",
    "STATIC",
    "Banded",
    "Windows",
    "aperiodicity_at",
    "apply_windows",
    "as_windows",
    "energy",
    "estimate",
    "fitted_log_likelihood",
    "log_amplitude",
    "lsp_polynomial",
    "mlsa_filter",
    "most_likely",
    "normal_equations",
    "sharpen",
    "warp",
]
