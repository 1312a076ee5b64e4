import attrs
import numpy as np

from sonorant.api import DurationModel, Ints, Phones, SonorantError, option


@attrs.frozen
class EvenOptions:
    seconds: float = option(0.09, "The length of a phone.", least=0.01, most=1)


class Even(DurationModel):
    """Every state is as long as every other, to within a frame."""

    name = "even"
    Options = EvenOptions

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        layout = self.model.layout
        states = len(phones) * layout.states
        if frames is None:
            frames = max(layout.frames(len(phones) * self.options.seconds / speed), states)
        if frames < states:
            raise SonorantError(f"{frames} frames are too few for {states} states")
        return np.diff(np.arange(states + 1) * frames // states).reshape(len(phones), -1)
