"""The interface of an acoustic model."""

import abc
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

from sonorant.base.arrays import Ints
from sonorant.base.errors import SonorantError
from sonorant.interfaces.component import Component
from sonorant.interfaces.phones import Phones
from sonorant.model.gaussian import Gaussian
from sonorant.model.part import Part
from sonorant.model.streams import Layout


class AcousticModel(Component, abc.ABC):
    """Contexts and durations to a Gaussian for each stream.

    Capability: `mixture` if a Gaussian may hold one.
    """

    kind = "acoustic"
    adapters: ClassVar[tuple[str, ...]] = ()
    """The trainers that `sonorant adapt` runs on such a voice."""

    @abc.abstractmethod
    def gaussians(self, phones: Phones, durations: Ints) -> Mapping[str, Gaussian]:
        """A Gaussian for each stream's name, as long as `durations` `(phones, states)` sums to."""

    def spans(
        self, phones: Phones, durations: Ints
    ) -> Callable[[int, int], Mapping[str, Gaussian]]:
        """A function that gives `gaussians` from one frame up to another, for speech in blocks.

        Override this if some frames cost much less than all.
        """
        whole = self.gaussians(phones, durations)
        return lambda start, stop: {name: own.between(start, stop) for name, own in whole.items()}

    def speakers(self) -> Mapping[str, Sequence[float]]:
        """The named points of the model's speaker space, if it has one."""
        return {}

    def for_speaker(self, factors: Sequence[float]) -> Mapping[str, Part]:
        """The parts to replace so that the voice speaks at this point of its speaker space.

        They may be any of the voice's parts, so durations and GV can follow the speaker.
        """
        raise SonorantError("this voice has one speaker")

    def for_layout(self, layout: Layout) -> Mapping[str, Part] | None:
        """The parts to replace so that the voice has the streams of a higher sample rate.

        `adapt` asks when the recordings have a wider band than the voice. None keeps its rate.
        """
        return None
