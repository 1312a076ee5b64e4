"""Two sources through two filters, frame by frame (Liu, Chen and Yu 2020).

With w a Hann window of two hops, a frame adds to the speech the inverse FFT of

    H · exp g̃ · (√σ(−z) · exp jφ · FFT(w p) + √σ(z) · FFT(w m n))

H is the minimum-phase response of the voice's mel-cepstrum. The network gives three curves over
frequency: the gain g, the balance z between noise and pulses, and the pulses' phase φ. The gain is
held under G = MOST_GAIN by g̃ = g / √(1 + g²/G²), so the speech cannot stray far from its streams.

p is a band-limited pulse train of unit power with no mean, and n is white noise. Breath comes with
each opening of the glottis, so the noise beats with the period: at the angle θ within it,
m = (1 + a cos θ + b sin θ) / √(1 + (a² + b²)/2), and the network gives a and b too.
"""

import numpy as np

from sonorant.api import Floats, kernel
from sonorant_nn import TILE_FRAMES, Convolution
from sonorant_waveform.network import Controls
from sonorant_waveform.shapes import KNOTS, MOST_GAIN, PULSE_REACH, Grid

_filter = kernel(
    "sonorant_waveform._filters",
    "filter",
    "int int int int double double f4 f4 f4 f4 f4 f4 f4 i4 f4 f4 f4 f4 f4",
)


class Filters:
    """The filters of one voice, with the tables that the kernel needs."""

    def __init__(self, grid: Grid) -> None:
        self._hop, self._size = grid.hop, grid.size
        self._response = Convolution(grid.response_basis().T)
        order = np.zeros(1, np.int32)
        while len(order) < grid.size:
            order = np.concatenate([2 * order, 2 * order + 1])
        circle = np.exp(2j * np.pi * np.arange(grid.size) / grid.size).astype(np.complex64)
        self._tables = grid.knot_places(), order, circle.view("f4"), grid.window(), grid.taper()

    def add(
        self, cepstra: Floats, source: Floats, controls: Controls, noise: Floats, out: Floats
    ) -> None:
        """Add each frame to `out`, which starts two hops before the first frame's centre.

        `cepstra` is `(dims, frames)` and `source` is `(4, frames)`. `noise` starts a hop before
        that centre, and ends a hop after the last.
        """
        frames, hop = cepstra.shape[1], self._hop
        curves = controls.gain, controls.balance, controls.phase
        rows = source, *curves, controls.beat
        if (
            frames % TILE_FRAMES
            or [row.shape for row in rows] != [(n, frames) for n in (4, KNOTS, KNOTS, KNOTS, 2)]
            or len(noise) < (frames + 1) * hop
            or len(out) < (frames - 1) * hop + self._size
        ):
            raise ValueError("the filters need whole tiles of frames, with all their controls")
        arrays = source, self._response(cepstra, frames), *curves, controls.beat, *self._tables
        _filter(frames, hop, self._size, KNOTS, MOST_GAIN, PULSE_REACH, *arrays, noise, out)
