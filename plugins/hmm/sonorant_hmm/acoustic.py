"""The HMM as an acoustic model: each state holds its Gaussian for as long as it lasts."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import attrs

from sonorant.api import (
    ALIGNER,
    AcousticModel,
    Bools,
    Change,
    Floats,
    Gaussian,
    Ints,
    Model,
    Part,
    Phones,
    Trained,
    option,
)
from sonorant_hmm.aligner_part import moved_aligner
from sonorant_hmm.parts import STATES_PART, read_states, write_states

if TYPE_CHECKING:
    from sonorant_hmm.trajectory import Refinement

__all__ = ["Hmm", "HmmOptions"]


@attrs.frozen
class HmmOptions:
    voicing: float = option(0.5, "A state is voiced if its weight is over this.", least=0, most=1)


class Hmm(AcousticModel):
    """Context-dependent states, tied by a decision tree for each stream and state."""

    name = "hmm"
    Options = HmmOptions
    needs: ClassVar[tuple[str, ...]] = (STATES_PART,)
    adapters: ClassVar[tuple[str, ...]] = ("mllr",)
    follows: ClassVar[tuple[str, ...]] = (ALIGNER,)
    refined_parts: ClassVar[tuple[str, ...]] = (STATES_PART,)

    def __init__(self, options: HmmOptions, model: Model) -> None:
        super().__init__(options, model)
        self._streams = read_states(model)
        self._precisions = {name: tied.precisions() for name, (tied, _) in self._streams.items()}

    @classmethod
    def follow(cls, options: HmmOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Move the aligner's states as the voice's have moved."""
        return moved_aligner(change.before, model)

    def refine(self, refinement: "Refinement") -> Trained:
        """Train the tied means and precisions through the trajectory."""
        from sonorant_hmm.trajectory import refine_states

        refined = refine_states(refinement, self._streams, self.model.questions)
        return Trained(write_states(refined.states), None, refined.objective)

    def _leaves(self, stream: str, phones: Phones, durations: Ints) -> Ints:
        states = self._streams[stream][0].forest.find(phones.answers)
        return states.repeat(durations.ravel())

    def voiced(self, stream: str, phones: Phones, durations: Ints) -> Bools | None:
        """Return a mask `(frames,)` of the voiced frames, if the stream is multi-space."""
        weights = self._streams[stream][0].weights
        if weights is None:
            return None
        return weights[self._leaves(stream, phones, durations)] > self.options.voicing

    def gaussian(self, stream: str, phones: Phones, durations: Ints) -> Gaussian:
        """Return one stream's Gaussian. A subclass overrides this to model it in another way."""
        (tied, windows), leaves = self._streams[stream], self._leaves(stream, phones, durations)
        values = tied.means.take(leaves, axis=0), self._precisions[stream].take(leaves, axis=0)
        return Gaussian(*values, windows, self.voiced(stream, phones, durations))

    def parameters(self, stream: str) -> int:
        """Count the means and the variances. A subclass that holds more overrides this."""
        return 2 * self._streams[stream][0].means.size

    def log_likelihood(
        self, stream: str, phones: Phones, durations: Ints, track: Floats
    ) -> float | None:
        """Score the static and dynamic features of each frame under its state."""
        return self.gaussian(stream, phones, durations).posteriors(track)[1]

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        return {name: self.gaussian(name, phones, durations) for name in self._streams}
