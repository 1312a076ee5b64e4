"""What the vocoder is trained on: frames with their recordings, end to end, and pieces of them."""

from collections.abc import Iterable
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Floats, Ints
from sonorant_nn import noise
from sonorant_waveform.frames import Frames
from sonorant_waveform.shapes import CONTEXT, LATENTS, Grid
from sonorant_waveform.training.tape import Tape
from sonorant_waveform.weights import BREATH_LENGTH, breath

PIECE = 100
"""The frames that a piece speaks, half a second."""
SPAN = PIECE + 2 * CONTEXT
USUAL_LEVEL = 0.05
"""The losses and the critics get every speaker at this root mean square."""


@attrs.frozen(eq=False)
class Pair:
    """An utterance's frames with its samples. `recorded` and `target` are `(frames · hop,)`.

    The speech is to have the spectrum of `target`, and pass for `recorded`.
    """

    frames: Frames
    recorded: Floats
    target: Floats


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
    cepstra: Tape
    hints: Tape
    source: Tape
    recorded: Tape
    target: Tape
    level: float
    heard: float
    spread: float = 0.8

    @classmethod
    def of(cls, pairs: Iterable[Pair], grid: Grid, folder: Path | None = None) -> "Material":
        """Join pairs. With a `folder` they go to files there, and only one is ever in memory."""
        cepstra, hints, source, recorded, target = tapes = [Tape(folder) for _ in range(5)]
        sums, same = np.zeros(2), True
        for pair in pairs:
            frames, samples = pair.frames, np.asarray(pair.recorded, np.float32)
            arrays = frames.cepstra, frames.hints, frames.source(grid.hop), samples, pair.target
            for tape, array in zip(tapes, arrays, strict=True):
                tape.append(np.asarray(array, np.float32))
            sums += samples.sum(dtype=float), np.square(samples, dtype=float).sum()
            same &= pair.target is pair.recorded
        mean, square = sums / len(recorded)
        level = max(float(square - mean**2), 1e-12) ** 0.5
        repeats = -(-2 * SPAN // len(cepstra))
        for tape in tapes if repeats > 1 else ():
            tape.append(np.concatenate([tape.runs(np.zeros(1, int), len(tape))[0]] * (repeats - 1)))
        target = recorded if same else target
        return cls(grid, cepstra, hints, source, recorded, target, level, level)

    @property
    def starts(self) -> int:
        """How many frames a piece can start at."""
        return len(self.cepstra) - SPAN + 1

    def pieces(self, starts: Ints, random: np.random.Generator, varied: bool = True) -> Pieces:
        """Cut the pieces that start at these frames. Unless `varied`, they are as in speaking."""
        hop = self.grid.hop
        heard = self.heard * np.exp(self.spread * varied * random.uniform(-1, 1, (len(starts), 1)))
        tapes = self.cepstra, self.hints, self.source
        cepstra, hints, source = (tape.runs(starts, SPAN) for tape in tapes)
        cepstra[..., 0] += np.log(heard / self.level)
        latents = random.uniform(-(3**0.5), 3**0.5, (len(starts), SPAN // 2, LATENTS)).astype("f4")
        # Trained on plain noise, the network learns to smooth a measured envelope's own ups and
        # downs. Trained on the even noise, it adds some.
        kind = noise if varied and self.target is self.recorded else breath
        offsets = random.integers(BREATH_LENGTH, size=len(starts))
        sounds = [kind(0, offset, (PIECE + 1) * hop) for offset in offsets]
        inputs = cepstra, hints, source, latents, np.array(sounds)
        places = (starts + CONTEXT) * hop, (PIECE - 1) * hop
        scale = np.float32(USUAL_LEVEL / self.level)
        recorded = scale * self.recorded.runs(*places)
        target = recorded if self.target is self.recorded else scale * self.target.runs(*places)
        return Pieces(inputs, (heard / USUAL_LEVEL).astype(np.float32), recorded, target)
