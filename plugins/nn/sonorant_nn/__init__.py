"""The runtime of the networks that speak, in NumPy and C: layers, noise, speakers and weights.

`sonorant_nn.training` has what their trainers share.
"""

import importlib.util

from sonorant.api import install_advice
from sonorant_nn.layers import TILE_FRAMES, Convolution, Dense, noise, normalised, whole_tiles
from sonorant_nn.speakers import Speakers
from sonorant_nn.storage import pack_weights, unpack_weights

__all__ = [
    "TILE_FRAMES",
    "TORCH_ADVICE",
    "Convolution",
    "Dense",
    "Speakers",
    "has_torch",
    "noise",
    "normalised",
    "pack_weights",
    "unpack_weights",
    "whole_tiles",
]

TORCH_ADVICE = f"PyTorch is not installed: {install_advice('neural')}"


def has_torch() -> bool:
    """Say whether PyTorch is installed, without importing it."""
    return importlib.util.find_spec("torch") is not None
