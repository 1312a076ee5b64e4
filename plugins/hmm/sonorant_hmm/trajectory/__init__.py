"""Training an acoustic model through its generated trajectory.

A new criterion is a subclass of `Trajectory` that overrides `criteria`. An acoustic model is
trained by every criterion once it is `Refinable`.
"""

from sonorant_hmm.parts import Refinable
from sonorant_hmm.trajectory.criteria import Criterion, GvPenalty, Penalty
from sonorant_hmm.trajectory.refinement import Refinement, TrajectoryOptions
from sonorant_hmm.trajectory.states import RefinedStates, refine_states
from sonorant_hmm.trajectory.trainer import Trajectory

__all__ = [
    "Criterion",
    "GvPenalty",
    "Penalty",
    "Refinable",
    "RefinedStates",
    "Refinement",
    "Trajectory",
    "TrajectoryOptions",
    "refine_states",
]
