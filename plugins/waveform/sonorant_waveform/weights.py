"""The vocoder's weights: their names and shapes, and the general ones that are bundled."""

import functools
from pathlib import Path

import numpy as np

from sonorant.api import Floats, Part
from sonorant_waveform.shapes import (
    DILATIONS,
    FRAME_INPUTS,
    FRAME_OUTPUTS,
    LATENTS,
    ROOM_TAPS,
    TAPS,
    WIDTH,
)

Weights = dict[str, Floats]

DATA = Path(__file__).parent / "data"

_LAYERS = {
    "first": (WIDTH, 2 * FRAME_INPUTS + LATENTS),
    **{f"convs.{index}": (WIDTH, TAPS * WIDTH) for index in range(len(DILATIONS))},
    "last": (2 * FRAME_OUTPUTS, WIDTH),
}
SHAPES: dict[str, tuple[int, ...]] = {
    **{f"{name}.weight": shape for name, shape in _LAYERS.items()},
    **{f"{name}.bias": shape[:1] for name, shape in _LAYERS.items()},
    "room": (ROOM_TAPS,),
}


@functools.cache
def bundled(name: str) -> Part:
    """Read `general`, the weights for any voice; `critics`, which judged them; or `breath`."""
    with np.load(DATA / f"{name}.npz") as archive:
        return Part(dict(archive))
