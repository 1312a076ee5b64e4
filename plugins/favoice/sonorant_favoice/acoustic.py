"""The HMM at one point of a speaker space."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from sonorant.api import Change, Model, Part, Trained, follow_change
from sonorant_favoice.space import DURATIONS, EIGENVOICE, FAVOICE, SPACE, SpeakerSpace, shifted
from sonorant_hmm.acoustic import Hmm, HmmOptions
from sonorant_hmm.parts import (
    DURATIONS_PART,
    read_durations,
    read_states,
    write_durations,
    write_states,
)

if TYPE_CHECKING:
    from sonorant_hmm.trajectory import Refinement


def moved(model: Model, space: SpeakerSpace, factors: Sequence[float]) -> dict[str, Part]:
    """Move the voice to these factors, and return every part that changes."""
    point = space.point(factors)
    tied = shifted(space.centre, space.loadings, point)
    durations = attrs.evolve(tied[DURATIONS], means=np.maximum(tied[DURATIONS].means, 1))
    parts = {
        **write_states({n: (tied[n], windows) for n, (_, windows) in read_states(model).items()}),
        **write_durations(durations),
        SPACE: attrs.evolve(space, at=point.tolist()).to_part(),
    }
    variances = {n: np.exp(np.clip([1, *point] @ x, -40, 10)) for n, x in space.spreads.items()}
    pace = durations.means.mean(axis=0) / read_durations(model).means.mean(axis=0)
    return follow_change(Change(model, variances=variances, pace=pace), parts)


class _InSpace(Hmm):
    adapters = ("factors", *Hmm.adapters)

    def __init__(self, options: HmmOptions, model: Model) -> None:
        super().__init__(options, model)
        self._space = SpeakerSpace.of(model)

    def parameters(self, stream: str) -> int:
        return super().parameters(stream) + self._space.loadings[stream].size

    def speakers(self) -> Mapping[str, Sequence[float]]:
        return self._space.speakers

    def for_speaker(self, factors: Sequence[float]) -> Mapping[str, Part]:
        # Where it is already, the voice may have been adapted further, and that is kept.
        same = list(factors) == list(self._space.at)
        return {} if same else moved(self.model, self._space, factors)

    @classmethod
    def follow(cls, options: HmmOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Keep the space as it is: adapting to one speaker does not change the others."""
        return {key: model.parts[key] for key in cls.follows or ()}

    def refine(self, refinement: "Refinement") -> Trained:
        """Train μ, W and the precisions, with each speaker at their own point.

        A voice that was adapted to a newcomer trains its own states, and leaves the space alone.
        """
        from sonorant_hmm.trajectory import refine_states

        model, space = self.model, self._space
        kept = {key: model.parts[key] for key in self.refined_parts}
        heard = {*refinement.training.by_speaker(), *refinement.judging.by_speaker()}
        if any(space.at) or len(heard) < 2 or not heard <= space.speakers.keys():
            trained = super().refine(refinement)
            return attrs.evolve(trained, parts={**kept, **trained.parts})
        centre = {n: (space.centre[n], windows) for n, (_, windows) in read_states(model).items()}
        points = {name: np.array(point) for name, point in space.speakers.items()}
        refined = refine_states(refinement, centre, model.questions, space.loadings, points)
        tied = {**space.centre, **{name: states for name, (states, _) in refined.states.items()}}
        space = attrs.evolve(space, centre=tied, loadings=refined.loadings)
        parts = {**kept, SPACE: space.to_part(), **write_states(refined.states)}
        return Trained(parts, None, refined.objective)


class FaVoice(_InSpace):
    """An HMM whose means are linear in a speaker's factors (Kazumi, equation 6)."""

    name = "favoice"
    needs = (FAVOICE, SPACE, DURATIONS_PART, *Hmm.needs)
    follows = (FAVOICE, SPACE)
    refined_parts = (*Hmm.refined_parts, *follows)


class Eigenvoice(_InSpace):
    """An HMM whose means are a weighted sum of eigenvoices (Kazumi, equation 1)."""

    name = "eigenvoice"
    needs = (EIGENVOICE, SPACE, DURATIONS_PART, *Hmm.needs)
    follows = (EIGENVOICE, SPACE)
    refined_parts = (*Hmm.refined_parts, *follows)
