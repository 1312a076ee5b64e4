"""From a voice's streams to what the network and the filters read in each frame."""

import attrs
import numpy as np

from sonorant.api import Features, Floats
from sonorant_vocoders.source_filter import Streams
from sonorant_waveform.shapes import BALANCE_HZ, BALANCE_SCALE, PITCH_INPUTS, Grid

_SPREAD = 3
"""Pulses go on for so many frames past the voiced ones, so that voicing can fade."""
UNSETTLED = _SPREAD + 2
"""The last so many frames that are read may change when more follow."""
_RESTING_HZ = 150.0
_PERIODIC, _NOISY, _UNVOICED = -7.0, 3.0, 5.0
_PITCH_RANGE = np.log([60.0, 420.0])


@attrs.frozen(eq=False)
class Frames:
    """What the network and the filters read. Every array has a row for each frame.

    `cepstra` is `(frames, dims)`. `hints` `(frames, hints)` are the network's other inputs, and
    begin with the balance: the log of the noise's power over the pulses'. `pulsing` `(frames,)` is
    1 where there may be pulses. `cycles` `(frames,)` counts the periods so far.
    """

    cepstra: Floats
    hints: Floats
    pulsing: Floats
    cycles: Floats

    def __len__(self) -> int:
        return len(self.cycles)

    @property
    def voiced(self) -> Floats:
        """A mask `(frames,)` that is 1 where the streams are voiced."""
        return self.hints[:, -1]

    def source(self, hop: int) -> Floats:
        """Stack `(frames, 4)`: the place in the period, F0 / rate before and after, `pulsing`."""
        steps = np.diff(self.cycles) / hop
        before, after = np.append(steps[0], steps), np.append(steps, steps[-1])
        return np.stack([self.cycles % 1, before, after, self.pulsing], axis=1, dtype=np.float32)


def _at_hops(values: Floats, places: Floats) -> Floats:
    """Interpolate rows at fractional places."""
    below = places.astype(int)
    above, shares = np.minimum(below + 1, len(values) - 1), (places - below)[:, None]
    return values[below] * (1 - shares) + values[above] * shares


def _spread(f0: Floats) -> tuple[Floats, Floats]:
    """Carry F0 into the unvoiced frames nearby, and mark those that may have pulses."""
    padded = np.pad(f0, _SPREAD + 1)
    nearest, pulsing = f0, f0
    for reach in range(1, _SPREAD + 2):
        pulsing = nearest
        before, after = (padded[_SPREAD + 1 + way * reach :][: len(f0)] for way in (-1, 1))
        nearest = np.where(nearest > 0, nearest, np.where(before > 0, before, after))
    return np.where(nearest > 0, nearest, _RESTING_HZ), (pulsing > 0).astype(np.float32)


def read_frames(features: Features, streams: Streams, shift: int, grid: Grid) -> Frames:
    """Convert streams to frames `grid.hop` apart, the last at or past the end of the samples."""
    cepstra, f0 = streams.cepstra(features), streams.f0(features)
    shares = np.square(streams.aperiodicity(features, np.minimum(BALANCE_HZ, grid.rate / 2)))
    balance = np.log((shares + 1e-9) / (1 + 1e-9 - shares.clip(max=1))).clip(_PERIODIC, _NOISY)
    count = -(-len(f0) * shift // grid.hop) + 1
    places = np.minimum(np.arange(count) * grid.hop / shift, len(f0) - 1)
    nearest = np.rint(places).astype(int)
    cepstra = cepstra[nearest] if shift == grid.hop else _at_hops(cepstra, places)
    f0, balance = f0[nearest], balance[nearest]

    voiced = f0 > 0
    hertz, pulsing = _spread(f0)
    height = np.interp(np.log(hertz), _PITCH_RANGE, [0, PITCH_INPUTS - 2])
    pitch = (1 - np.abs(height[:, None] - np.arange(PITCH_INPUTS - 1))).clip(min=0)
    balance = np.where(voiced[:, None], balance, _UNVOICED) / BALANCE_SCALE
    hints = np.hstack([balance, 2 * pitch * pulsing[:, None], voiced[:, None]], dtype=np.float32)
    cycles = np.append(0, np.cumsum(hertz[1:] + hertz[:-1])) * (grid.hop / grid.rate / 2)
    return Frames(cepstra.astype(np.float32), hints, pulsing, cycles)
