"""What the vocoder is trained on: frames with their recordings, end to end, and pieces of them."""

from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Ints
from sonorant_waveform import layers
from sonorant_waveform.breath import LENGTH, breath
from sonorant_waveform.frames import Frames
from sonorant_waveform.shapes import CONTEXT, LATENTS, Grid

PIECE = 100
"""The frames that a piece speaks, half a second."""
SPAN = PIECE + 2 * CONTEXT
USUAL_LEVEL = 0.05
"""The losses and the critics get every speaker at this root mean square."""


@attrs.frozen(eq=False)
class Pair:
    """An utterance. `recorded` and `target` are `(frames · hop,)`.

    The speech is to have the spectrum of `target`, and pass for `recorded`.
    """

    frames: Frames
    recorded: Floats
    target: Floats

    def louder(self, gain: float) -> "Pair":
        cepstra, recorded = self.frames.cepstra.copy(), self.recorded * np.float32(gain)
        cepstra[:, 0] += np.log(gain)
        target = recorded if self.target is self.recorded else self.target * np.float32(gain)
        return Pair(attrs.evolve(self.frames, cepstra=cepstra), recorded, target)


@attrs.frozen(eq=False)
class Pieces:
    """A batch. `inputs` are the renderer's, and what it makes is to be divided by `gains`."""

    inputs: tuple[Floats, ...]
    gains: Floats
    recorded: Floats
    target: Floats


@attrs.frozen(eq=False)
class Material:
    """Utterances joined into one, so that even the shortest gives pieces.

    `level` is the recordings' root mean square. The network hears them at `heard`, times a random
    gain of up to `spread` nepers either way.
    """

    grid: Grid
    cepstra: Floats
    hints: Floats
    source: Floats
    recorded: Floats
    target: Floats
    level: float
    heard: float
    spread: float = 0.8

    @classmethod
    def of(cls, pairs: Sequence[Pair], grid: Grid) -> "Material":
        pairs = [*pairs] * -(-2 * SPAN // sum(len(pair.frames) for pair in pairs))
        recorded = np.concatenate([pair.recorded for pair in pairs], dtype=np.float32)
        same = all(pair.target is pair.recorded for pair in pairs)
        target = recorded if same else np.concatenate([pair.target for pair in pairs], dtype="f4")
        cepstra = np.vstack([pair.frames.cepstra for pair in pairs])
        hints = np.vstack([pair.frames.hints for pair in pairs])
        source = np.vstack([pair.frames.source(grid.hop) for pair in pairs])
        level = max(float(recorded.std()), 1e-6)
        return cls(grid, cepstra, hints, source, recorded, target, level, level)

    @property
    def starts(self) -> int:
        """How many frames a piece can start at."""
        return len(self.cepstra) - SPAN + 1

    def pieces(self, starts: Ints, random: np.random.Generator, varied: bool = True) -> Pieces:
        """The pieces that start at these frames. Unless `varied`, they are made as in speaking."""
        hop, rows = self.grid.hop, starts[:, None] + np.arange(SPAN)
        heard = self.heard * np.exp(self.spread * varied * random.uniform(-1, 1, (len(starts), 1)))
        cepstra = self.cepstra[rows]
        cepstra[..., 0] += np.log(heard / self.level)
        latents = random.uniform(-(3**0.5), 3**0.5, (len(starts), SPAN // 2, LATENTS)).astype("f4")
        # Trained on plain noise, the network learns to smooth a measured envelope's own ups and
        # downs. Trained on the even noise, it adds some.
        kind = layers.noise if varied and self.target is self.recorded else breath
        noise = [kind(0, at, (PIECE + 1) * hop) for at in random.integers(LENGTH, size=len(rows))]
        inputs = cepstra, self.hints[rows], self.source[rows], latents, np.array(noise)
        places = (starts[:, None] + CONTEXT) * hop + np.arange((PIECE - 1) * hop)
        scale = np.float32(USUAL_LEVEL / self.level)
        recorded = scale * self.recorded[places]
        target = recorded if self.target is self.recorded else scale * self.target[places]
        return Pieces(inputs, (heard / USUAL_LEVEL).astype(np.float32), recorded, target)
