"""Weights as a voice stores them: in half precision, or in bytes with a step for each row."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from sonorant.api import Array, Floats, Part, SonorantError

_LARGEST_HALF = 6e4


def pack_weights(
    weights: Mapping[str, Floats], bits: Literal[8, 16] = 16, advice: str = "train it again"
) -> dict[str, Array]:
    """Round weights to the arrays of a part. `advice` is shown if a weight is out of range.

    At 8 bits, `NAME.step` holds for each row the least power of two that lets it fit in ±127.
    """
    arrays: dict[str, Array] = {}
    for name, values in weights.items():
        peaks = np.abs(values).max(axis=-1, keepdims=True)
        if not (peaks < _LARGEST_HALF).all():
            raise SonorantError(f"the network diverged: {advice}")
        if bits == 16:
            arrays[name] = values.astype(np.float16)
        else:
            steps = np.exp2(np.ceil(np.log2(peaks.clip(min=1e-30) / 127))).astype(np.float32)
            arrays |= {name: np.rint(values / steps).astype(np.int8), f"{name}.step": steps}
    return arrays


def unpack_weights(
    part: Part, shapes: Mapping[str, tuple[int, ...]], copy: bool = True
) -> dict[str, Floats]:
    """Read the weights that `shapes` names, and check their shapes.

    They are new arrays in single precision. Without `copy`, stored floats are given as they are.
    """
    weights = {}
    for name, shape in shapes.items():
        values = part.array(name, *shape)
        if values.dtype == np.int8:
            values = values * part.array(f"{name}.step", *shape[:-1], 1)
        weights[name] = values.astype(np.float32) if copy else values
    return weights
