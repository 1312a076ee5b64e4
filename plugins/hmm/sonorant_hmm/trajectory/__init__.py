"""Training the HMM through its generated trajectory. Other plugins may add criteria."""

from sonorant_hmm.trajectory.criteria import Criterion, Penalty
from sonorant_hmm.trajectory.trainer import Trajectory, TrajectoryOptions

__all__ = ["Criterion", "Penalty", "Trajectory", "TrajectoryOptions"]
