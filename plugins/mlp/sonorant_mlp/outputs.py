"""What the network's columns mean: for each stream, means, log precisions and perhaps voicing."""

import attrs
import numpy as np

from sonorant.api import Floats, Layout, Part, SonorantError
from sonorant.maths import DELTAS

PART = "acoustic.mlp"
DURATIONS = ".durations"
LARGEST_LOG_PRECISION = 8.0


@attrs.frozen(eq=False)
class Head:
    """One stream's columns, in units of `scale` about `centre`, both `(windows, dims)`."""

    name: str
    first: int
    centre: Floats
    scale: Floats
    msd: bool = False

    @property
    def end(self) -> int:
        return self.first + 2 * self.centre.size + self.msd

    def split(self, outputs: Floats) -> tuple[Floats, Floats]:
        """Return views of the standard means and log precisions, each `(rows, windows, dims)`."""
        both = outputs[:, self.first : self.end - self.msd].reshape(-1, 2, *self.centre.shape)
        return both[:, 0], both[:, 1]

    def voicing(self, outputs: Floats) -> Floats:
        """Return a view of the log odds `(rows,)` that a frame is voiced."""
        return outputs[:, self.end - 1]

    def gaussian(self, outputs: Floats) -> tuple[Floats, Floats]:
        """Convert outputs to means and precisions in the stream's own units."""
        means, logs = self.split(outputs)
        precisions = np.exp(logs.clip(-LARGEST_LOG_PRECISION, LARGEST_LOG_PRECISION))
        return means * self.scale + self.centre, precisions * self.scale**-2


def shapes(layout: Layout) -> dict[str, tuple[int, int]]:
    streams = {stream.name: (len(DELTAS), stream.dims) for stream in layout.streams}
    return {**streams, DURATIONS: (1, layout.states)}


def heads_of(part: Part, layout: Layout) -> dict[str, Head]:
    """Read the heads: the streams', which share the frames' outputs, and then the durations'."""
    heads, first = {}, 0
    msd = {stream.name for stream in layout.streams if stream.msd}
    for name, shape in shapes(layout).items():
        centre, scale = part.array(f"units.{name}", 2, *shape).astype(np.float32)
        if scale.min() <= 0:
            raise SonorantError(f"a scale of {name} is not positive")
        heads[name] = Head(name, first * (name != DURATIONS), centre, scale, name in msd)
        first = heads[name].end
    return heads
