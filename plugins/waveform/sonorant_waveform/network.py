"""The network that corrects the filters, in NumPy and C. `training.renderer` is its twin."""

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant_nn import Convolution, noise, whole_tiles
from sonorant_waveform.shapes import (
    BALANCE_HZ,
    CONTEXT,
    CURVE_TERMS,
    DILATIONS,
    ENVELOPE_INPUTS,
    FRAME_OUTPUTS,
    INPUT_LIMIT,
    LATENTS,
    TAPS,
    Grid,
    balance_basis,
    curve_bases,
    input_offsets,
)
from sonorant_waveform.weights import Weights


@attrs.frozen(eq=False)
class Controls:
    """What the network decides for each frame. `filters` says what the first four do.

    `gain`, `balance` and `phase` are `(KNOTS, frames)`, and `beat` is `(2, frames)`. `send`
    `(frames,)` is how much of the sound goes into the room.
    """

    gain: Floats
    balance: Floats
    phase: Floats
    beat: Floats
    send: Floats


def latents(seed: int, start: int, stop: int) -> Floats:
    """Draw the noise inputs `(steps, LATENTS)` between two frames, whose numbers are even."""
    count = (stop - start) // 2 * LATENTS
    return noise(seed, start // 2 * LATENTS, count).reshape(-1, LATENTS)


class Network:
    """Residual convolutions, at one step for each pair of frames."""

    def __init__(self, weights: Weights, grid: Grid) -> None:
        def layer(name: str, taps: int = 1, dilation: int = 1) -> Convolution:
            return Convolution(weights[f"{name}.weight"], weights[f"{name}.bias"], taps, dilation)

        self._envelope = Convolution(grid.input_basis().T, input_offsets())
        self._first, self._last = layer("first"), layer("last")
        self._convs = [layer(f"convs.{i}", TAPS, dilation) for i, dilation in enumerate(DILATIONS)]
        gain, balance, phase = curve_bases()
        bases = gain, np.vstack([balance, balance_basis()]), phase
        self._curves = [Convolution(basis.T) for basis in bases]

    def _outputs(self, inputs: Floats, random: Floats) -> Floats:
        """Map `(FRAME_INPUTS, frames + 2 · CONTEXT)` to `(FRAME_OUTPUTS, frames)`."""
        steps = inputs.shape[1] // 2
        length, paired = whole_tiles(steps), np.vstack([inputs[:, ::2], inputs[:, 1::2], random.T])
        values = np.zeros((len(paired), length), np.float32)
        values[:, :steps] = paired
        hidden = self._first(values, length)
        # The columns past the valid ones are computed too, and never reach a valid one.
        values = np.zeros((len(hidden), length + 2 * max(DILATIONS)), np.float32)
        for conv in self._convs:
            np.maximum(hidden, 0, out=values[:, :length])
            change = conv(values, length)
            change[:, : -conv.dilation] += hidden[:, conv.dilation :]
            hidden = change
        both = self._last(hidden, steps - CONTEXT)
        outputs = np.empty((FRAME_OUTPUTS, 2 * both.shape[1]), np.float32)
        outputs[:, ::2], outputs[:, 1::2] = both[:FRAME_OUTPUTS], both[FRAME_OUTPUTS:]
        return outputs

    def __call__(self, cepstra: Floats, hints: Floats, random: Floats) -> Controls:
        """Compute the controls. The inputs have a column a frame, and CONTEXT more at each end."""
        length = cepstra.shape[1]
        padded = np.zeros((len(cepstra), whole_tiles(length)), np.float32)
        padded[:, :length] = cepstra
        inputs = np.vstack([self._envelope(padded, padded.shape[1])[:, :length], hints])
        np.clip(inputs[:ENVELOPE_INPUTS], -INPUT_LIMIT, INPUT_LIMIT, out=inputs[:ENVELOPE_INPUTS])
        gain, balance, phase, rest = np.split(self._outputs(inputs, random), np.cumsum(CURVE_TERMS))
        balance = np.vstack([balance, hints[: len(BALANCE_HZ), CONTEXT:-CONTEXT]])
        terms = zip(self._curves, (gain, balance, phase), strict=True)
        gain, balance, phase = (curve(rows, length - 2 * CONTEXT) for curve, rows in terms)
        return Controls(gain, balance, phase, rest[:2], 1 + np.tanh(rest[2]))
