"""The HMM at one point of a speaker space."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Model, Part
from sonorant.context import streams_part
from sonorant_favoice.space import DURATIONS, SPACE, SpeakerSpace
from sonorant_hmm.acoustic import Hmm, HmmOptions, following_parts


def moved(model: Model, space: SpeakerSpace, factors: Sequence[float]) -> dict[str, Part]:
    """The parts that change when the voice moves to these factors."""
    point, windows = space.point(factors), model.parts["acoustic.hmm"].meta["windows"]
    tied = space.tied(point)
    durations = attrs.evolve(tied[DURATIONS], means=np.maximum(tied[DURATIONS].means, 1))
    parts = {
        "acoustic.hmm": streams_part({name: (tied[name], rows) for name, rows in windows.items()}),
        "duration.diagonal": Part(durations.to_arrays("states")),
        SPACE: attrs.evolve(space, at=point.tolist()).to_part(),
    }
    variances = {n: np.exp(np.clip([1, *point] @ x, -40, 10)) for n, x in space.spreads.items()}
    return parts | following_parts(model, parts, variances)


class _InSpace(Hmm):
    adapters = ("factors", *Hmm.adapters)

    def __init__(self, options: HmmOptions, model: Model) -> None:
        super().__init__(options, model)
        self._space = SpeakerSpace.of(model)

    def speakers(self) -> Mapping[str, Sequence[float]]:
        return self._space.speakers

    def for_speaker(self, factors: Sequence[float]) -> Mapping[str, Part]:
        # Where it is already, the voice may have been adapted further, and that is kept.
        same = list(factors) == list(self._space.at)
        return {} if same else moved(self.model, self._space, factors)


class FaVoice(_InSpace):
    """An HMM whose means are linear in a speaker's factors (Kazumi, equation 6)."""

    name = "favoice"
    needs = ("acoustic.favoice", SPACE, "duration.diagonal", *Hmm.needs)


class Eigenvoice(_InSpace):
    """An HMM whose means are a weighted sum of eigenvoices (Kazumi, equation 1)."""

    name = "eigenvoice"
    needs = ("acoustic.eigenvoice", SPACE, "duration.diagonal", *Hmm.needs)
