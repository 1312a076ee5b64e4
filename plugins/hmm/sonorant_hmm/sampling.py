"""Drawing from the trajectory distribution (Zen, Tokuda and Kitamura, 2007)."""

import zlib
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Gaussian, Generator, Ints, Layout, Scene, option

# Philox gives so many numbers for each step of its counter.
_A_STEP = 4


def noise_at(places: Ints, dims: int, key: Sequence[int]) -> Floats:
    """Return white noise `(frames, dims)`. A frame's depends only on its place and on `key`."""
    steps, first = -(-2 * dims // _A_STEP), int(places.min())
    source = np.random.Philox(list(key), counter=first * steps)
    uniform = np.random.Generator(source).random((places.max() + 1 - first, steps * _A_STEP))
    # Box and Muller's way takes a fixed count of numbers, which NumPy's does not.
    radii, angles = np.hsplit(uniform[places - first, : 2 * dims], 2)
    return np.sqrt(-2 * np.log1p(-radii)) * np.cos(2 * np.pi * angles)


@attrs.frozen
class SampleOptions:
    temperature: float = option(
        1.0, "Factor on the noise. 0 gives the ML trajectory.", least=0, most=10
    )
    streams: dict[str, float] = option(
        {}, "Factors on that by stream name. By default 1 with `has_gv`, else 0.", least=0, most=10
    )


class Sample(Generator):
    """Draws a trajectory c ~ N(c̄, τ²R⁻¹) at the temperature τ. Another seed gives another."""

    name = "sample"
    Options = SampleOptions

    @classmethod
    def check(cls, options: SampleOptions, layout: Layout) -> None:
        layout.check_names(options.streams)

    @property
    def reach(self) -> int:
        """Noise is felt further back than a change of the means."""
        return 100

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        stream, (matrix, vector) = scene.stream, gaussian.equations()
        scale = self.options.temperature * self.options.streams.get(stream.name, stream.has_gv)
        # The phones are in the key, so that each sentence has its own noise.
        said = " ".join([stream.name, *(c.phone for c in scene.phones.utterance.contexts)])
        key = self.model.config.settings.seed, zlib.crc32(said.encode(errors="replace"))
        factor, noise = matrix.factor(), noise_at(scene.places, stream.dims, key)
        return factor.solve(vector + scale * factor.root_times(noise))
