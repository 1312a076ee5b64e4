"""What `recipes/split_seed.py` trains the bundled phone models with."""

from sonorant_split.acoustics import STATES, Gaussians, Statistics
from sonorant_split.aligning import Slots, aligned_states, even_states
from sonorant_split.features import DIMS, FRAME_RATE, take_cepstra

__all__ = [
    "DIMS",
    "FRAME_RATE",
    "STATES",
    "Gaussians",
    "Slots",
    "Statistics",
    "aligned_states",
    "even_states",
    "take_cepstra",
]
