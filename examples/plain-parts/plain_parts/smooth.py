import attrs
import numpy as np

from sonorant.api import Floats, Gaussian, Generator, Scene, option


@attrs.frozen
class SmoothOptions:
    reach: int = option(2, "Frames on each side that are averaged.", least=0, most=50)


class Smooth(Generator):
    """A moving average of the static means."""

    name = "smooth"
    Options = SmoothOptions

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        reach = self.options.reach
        padded = np.pad(gaussian.means[:, 0], [(reach, reach), (0, 0)], "edge")
        return np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=0).mean(axis=2)
