"""Plots of voices and of what they generate. They need the extra `plot`.

Each function returns a Matplotlib figure, which shows itself in a notebook and has `savefig`.
Where `systems` is asked for, give one voice's pairs, or a mapping from names to each one's.
"""

from sonorant_lab.plots.canvas import Plot, lines
from sonorant_lab.plots.streams import alignment, f0, global_variance, modulation, trajectory
from sonorant_lab.plots.voices import speakers, training, tree

__all__ = [
    "Plot",
    "alignment",
    "f0",
    "global_variance",
    "lines",
    "modulation",
    "speakers",
    "training",
    "trajectory",
    "tree",
]
