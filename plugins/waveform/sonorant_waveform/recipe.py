"""What the recipe of the vocoder's general weights needs. It imports PyTorch."""

from sonorant_waveform.breath import LENGTH
from sonorant_waveform.shapes import Grid
from sonorant_waveform.training.learner import Learner
from sonorant_waveform.training.material import USUAL_LEVEL, Material, Pair
from sonorant_waveform.training.pairs import Pairing
from sonorant_waveform.training.phases import Phase, Run

__all__ = [
    "LENGTH",
    "USUAL_LEVEL",
    "Grid",
    "Learner",
    "Material",
    "Pair",
    "Pairing",
    "Phase",
    "Run",
]
