"""The runtime of the networks that speak: layers, noise and stored weights, in NumPy and C.

`sonorant_nn.training` has what their trainers share.
"""

import importlib.util

from sonorant.api import install_advice
from sonorant_nn.layers import TILE_FRAMES, Convolution, Dense, noise, whole_tiles
from sonorant_nn.storage import pack_weights, unpack_weights

__all__ = [
    "TILE_FRAMES",
    "TORCH_ADVICE",
    "Convolution",
    "Dense",
    "has_torch",
    "noise",
    "pack_weights",
    "unpack_weights",
    "whole_tiles",
]

TORCH_ADVICE = f"PyTorch is not installed: {install_advice('neural')}"


def has_torch() -> bool:
    """Say whether PyTorch is installed, without importing it."""
    return importlib.util.find_spec("torch") is not None
