"""The interface of an acoustic model."""

import abc
from collections.abc import Callable, Mapping

from sonorant.base.arrays import Ints
from sonorant.interfaces.component import Component
from sonorant.interfaces.phones import Phones
from sonorant.model.gaussian import Gaussian


class AcousticModel(Component, abc.ABC):
    """Turns contexts and durations into a Gaussian for each stream.

    Capability: `mixture` if a Gaussian may hold one.
    """

    kind = "acoustic"

    @abc.abstractmethod
    def gaussians(self, phones: Phones, durations: Ints) -> Mapping[str, Gaussian]:
        """Return a Gaussian by stream name, for the frames of `durations` `(phones, states)`."""

    def spans(
        self, phones: Phones, durations: Ints
    ) -> Callable[[int, int], Mapping[str, Gaussian]]:
        """Return a function that gives `gaussians` between two frames, for speech in blocks.

        Override this if some frames cost much less than all.
        """
        whole = self.gaussians(phones, durations)
        return lambda start, stop: {name: whole[name].between(start, stop) for name in whole}
