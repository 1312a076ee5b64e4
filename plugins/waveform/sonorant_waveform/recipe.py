"""What the recipe of the vocoder's general weights needs. It imports PyTorch."""

from sonorant_waveform.shapes import Grid
from sonorant_waveform.training.learner import Learner
from sonorant_waveform.training.material import USUAL_LEVEL, Material, Pair
from sonorant_waveform.training.pairs import Pairing
from sonorant_waveform.training.phases import Phase, Run
from sonorant_waveform.weights import BREATH_LENGTH

__all__ = [
    "BREATH_LENGTH",
    "USUAL_LEVEL",
    "Grid",
    "Learner",
    "Material",
    "Pair",
    "Pairing",
    "Phase",
    "Run",
]
