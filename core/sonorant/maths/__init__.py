"""Windows, banded algebra, Gaussians and mel-cepstra."""

from sonorant.maths.aperiodicity import aperiodicity_at
from sonorant.maths.banded import (
    Banded,
    Factor,
    most_likely,
    normal_equations,
    trajectory_log_likelihood,
)
from sonorant.maths.cepstrum import (
    log_amplitude,
    log_energy,
    lsp_polynomial,
    sharpen,
    warp,
)
from sonorant.maths.durations import state_durations, total_frames, whole_frames
from sonorant.maths.gaussians import LOG_TWO_PI, estimate, fitted_log_likelihood
from sonorant.maths.mlsa import mlsa_filter
from sonorant.maths.windows import DELTAS, STATIC, Windows, apply_windows, as_windows, window_masks

__all__ = [
    "DELTAS",
    "LOG_TWO_PI",
    "STATIC",
    "Banded",
    "Factor",
    "Windows",
    "aperiodicity_at",
    "apply_windows",
    "as_windows",
    "estimate",
    "fitted_log_likelihood",
    "log_amplitude",
    "log_energy",
    "lsp_polynomial",
    "mlsa_filter",
    "most_likely",
    "normal_equations",
    "sharpen",
    "state_durations",
    "total_frames",
    "trajectory_log_likelihood",
    "warp",
    "whole_frames",
    "window_masks",
]
