"""Training the HMM through its generated trajectory. The bundled plugins add criteria."""

from sonorant_hmm.trajectory.criteria import Criterion, GvPenalty, Penalty
from sonorant_hmm.trajectory.trainer import Trajectory, TrajectoryOptions

__all__ = ["Criterion", "GvPenalty", "Penalty", "Trajectory", "TrajectoryOptions"]
