"""From frames to samples, a block at a time: the network, the filters, and then the room."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sonorant.api import Floats
from sonorant_nn import TILE_FRAMES
from sonorant_waveform.filters import Filters
from sonorant_waveform.frames import Frames
from sonorant_waveform.network import Network, latents
from sonorant_waveform.shapes import CONTEXT, LEAD, Grid, room_response
from sonorant_waveform.weights import Weights, breath

UNIT = 2 * TILE_FRAMES
"""A block is a whole number of these frames, 160 ms. All its work is cut at their edges."""

_USUAL_BLOCK = 15 * UNIT


class Synthesizer:
    """Turns frames into samples. It holds no state, so threads can share one."""

    def __init__(self, weights: Weights, grid: Grid) -> None:
        self._hop, self._size = grid.hop, grid.size
        self._network, self._filters = Network(weights, grid), Filters(grid)
        # The room rings for less than a unit, so a transform of two units does not wrap round.
        room = room_response(weights["room"], grid.rate)
        self._room = np.fft.rfft(room, 2 * UNIT * grid.hop).astype(np.complex64)
        self._ramp = np.arange(grid.hop, dtype=np.float32) / grid.hop

    def _echoes(self, dry: Floats, sends: Floats) -> Floats:
        """Compute each unit's echo in that unit and in the next, `(units, 2, samples)`."""
        levels = sends[:-1, None] + np.diff(sends)[:, None] * self._ramp
        sent = (dry * levels.ravel()).reshape(-1, UNIT * self._hop)
        wet = np.fft.irfft(np.fft.rfft(sent, 2 * sent.shape[1]) * self._room)
        return wet.reshape(len(sent), 2, -1)

    def blocks(self, frames: Frames, seed: int, block: int = _USUAL_BLOCK) -> Iterator[Floats]:
        """Yield the samples from the first frame's centre to the last's, about `block` at a time.

        A block needs only CONTEXT frames past its end, and its size does not change the samples.
        """
        ends = [*range(block := max(block // UNIT, 1) * UNIT, len(frames), block), len(frames) - 1]
        return self.stream(lambda _: frames, ends, seed)

    def stream(
        self, first_frames: Callable[[int], Frames], ends: Sequence[int], seed: int
    ) -> Iterator[Floats]:
        """Yield blocks that end at the units nearest to `ends`, whose last is the last frame.

        `first_frames(n)` gives the first n frames or more, or else all.
        """
        hop, total = self._hop, ends[-1] + LEAD
        stops = {UNIT * max(round(end / UNIT), 1) for end in ends[:-1]}
        stops = {stop for stop in stops if stop < total} | {total + -total % UNIT}
        frames = source = None
        ringing, echo = np.zeros(self._size, np.float32), np.zeros(UNIT * hop, np.float32)
        sends = np.zeros(LEAD, np.float32)
        for start, stop in itertools.pairwise([0, *sorted(stops)]):
            if (latest := first_frames(stop + CONTEXT)) is not frames or source is None:
                source = latest.source(hop)
            frames = latest
            wide = np.arange(start - CONTEXT, stop + CONTEXT).clip(0, len(frames) - 1)
            cepstra, random = frames.cepstra[wide].T, latents(seed, start - CONTEXT, stop + CONTEXT)
            controls = self._network(cepstra, frames.hints[wide].T, random)

            out = np.concatenate([ringing, np.zeros((stop - start) * hop, np.float32)])
            white = breath(seed, start * hop, (stop - start + 1) * hop)
            pulses = source[wide[CONTEXT:-CONTEXT]].T.copy()
            self._filters.add(cepstra[:, CONTEXT:-CONTEXT], pulses, controls, white, out)
            samples, ringing = out[: -self._size], out[-self._size :]

            sends = np.append(sends[-LEAD:], controls.send)
            wet = self._echoes(samples, sends[: stop - start + 1])
            samples += (wet[:, 0] + np.vstack([echo, wet[:-1, 1]])).ravel()
            echo = wet[-1, 1]
            yield samples[max(LEAD - start, 0) * hop : (total - start) * hop]
