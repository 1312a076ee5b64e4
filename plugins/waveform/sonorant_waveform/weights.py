"""The vocoder's stored arrays: the weights' shapes, the general weights, and the noise source."""

import functools
from pathlib import Path

import numpy as np

from sonorant.api import Floats, Part
from sonorant_nn import unpack_weights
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
BREATH_LENGTH = 1 << 16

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


@functools.cache
def _breath_loop() -> Floats:
    return unpack_weights(bundled("breath"), {"noise": (BREATH_LENGTH,)})["noise"]


def breath(seed: int, first: int, count: int) -> Floats:
    """Return `count` samples from `first` on, of a looped white noise that the seed shifts.

    Its level is unusually even, over time and over frequency. An envelope that was measured on a
    breath already has that breath's chance ups and downs. Ordinary noise would add as many again,
    which is heard as a gurgle.
    """
    loop, start = _breath_loop(), (seed * 12_347 + first) % BREATH_LENGTH
    return np.concatenate([loop[start:], *[loop] * ((start + count) // BREATH_LENGTH)])[:count]
