"""The interface of a duration model."""

import abc

from sonorant.base.arrays import Ints
from sonorant.interfaces.component import Component
from sonorant.interfaces.phones import Phones


class DurationModel(Component, abc.ABC):
    """Gives each state of each phone its frames, for a speed or a total length."""

    kind = "duration"

    @abc.abstractmethod
    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        """Return the frames of each state, `(phones, states)`, each at least 1.

        With `frames` the sum is exactly that, and `speed` is not used. Fewer frames than there
        are states raise `SonorantError`.
        """
