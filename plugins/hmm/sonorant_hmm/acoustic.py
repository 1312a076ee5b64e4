"""The HMM as an acoustic model: each state holds its Gaussian for as long as it lasts."""

from typing import ClassVar

import attrs
import numpy as np

from sonorant.api import AcousticModel, Bools, Gaussian, Ints, Model, Phones, option
from sonorant.context import tied_streams
from sonorant_hmm.following import following_parts

__all__ = ["Hmm", "HmmOptions", "following_parts"]


@attrs.frozen
class HmmOptions:
    voicing: float = option(0.5, "A state is voiced if its weight is over this.", least=0, most=1)


class Hmm(AcousticModel):
    """Context-dependent states, tied by a decision tree for each stream and state."""

    name = "hmm"
    Options = HmmOptions
    needs: ClassVar[tuple[str, ...]] = ("acoustic.hmm",)
    adapters: ClassVar[tuple[str, ...]] = ("mllr",)

    def __init__(self, options: HmmOptions, model: Model) -> None:
        super().__init__(options, model)
        self._streams = tied_streams(model.parts["acoustic.hmm"], model)
        self._precisions = {name: tied.precisions() for name, (tied, _) in self._streams.items()}

    def _leaves(self, stream: str, phones: Phones, durations: Ints) -> Ints:
        states = self._streams[stream][0].forest.find(phones.answers)
        return np.repeat(states.ravel(), durations.ravel())

    def voiced(self, stream: str, phones: Phones, durations: Ints) -> Bools | None:
        """`(frames,)` for a multi-space stream."""
        weights = self._streams[stream][0].weights
        if weights is None:
            return None
        return weights[self._leaves(stream, phones, durations)] > self.options.voicing

    def gaussian(self, stream: str, phones: Phones, durations: Ints) -> Gaussian:
        (tied, windows), leaves = self._streams[stream], self._leaves(stream, phones, durations)
        values = tied.means.take(leaves, axis=0), self._precisions[stream].take(leaves, axis=0)
        return Gaussian(*values, windows, self.voiced(stream, phones, durations))

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        return {name: self.gaussian(name, phones, durations) for name in self._streams}
