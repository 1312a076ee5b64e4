"""The interface of a parameter generator."""

import abc

import attrs
import numpy as np

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.interfaces.component import Component
from sonorant.interfaces.phones import Phones
from sonorant.model.gaussian import Gaussian
from sonorant.model.streams import Stream


@attrs.frozen(eq=False)
class Scene:
    """What a generator knows besides the Gaussian. `speech` `(frames,)` is false in pauses.

    `places` `(frames,)` numbers each frame in its utterance. A generator that draws goes by them
    and by the config's seed, so that speech in blocks has the noise of the whole.
    """

    stream: Stream
    phones: Phones
    speech: Bools
    places: Ints = attrs.field(kw_only=True)

    @places.default
    def _from_the_start(self) -> Ints:
        return np.arange(len(self.speech))


class Generator(Component, abc.ABC):
    """Turns one stream's Gaussian into its trajectory.

    Capabilities: `ml` if the result is the maximum-likelihood trajectory; `filter` if it reshapes
    the spectrum, so that shifting a mel-cepstrum's means shifts the result only for c(0); `mixture`
    if it reads a Gaussian's mixture; `objective` if `generate` sets out from the trajectory
    `start(gaussian, scene)`, and raises the value of `objective(gaussian, scene, trajectory)`.
    """

    kind = "generator"

    @property
    def reach(self) -> int:
        """The frames that it is given past those that are wanted, when speech comes in blocks."""
        return 30

    @abc.abstractmethod
    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        """Return the trajectory `(frames, dims)`. A multi-space stream gives only voiced frames."""
