"""The autoregressive HMM as an acoustic model."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sonorant.api import ALIGNER, Change, Floats, Gaussian, Ints, Layout, Model, Part, Phones
from sonorant_arhmm.filters import Filters, trajectory_gaussian
from sonorant_arhmm.options import AutoregressiveOptions
from sonorant_hmm.acoustic import Hmm, HmmOptions
from sonorant_hmm.parts import DURATIONS_PART, has_same_trees, read_states

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

PART = "acoustic.arhmm"


class AutoregressiveHmm(Hmm):
    """Each frame of the spectrum follows from the last few, by its state's linear filter.

    The trees, the voicing and the other streams are the HMM's.
    """

    name = "arhmm"
    Options = AutoregressiveOptions
    needs = (*Hmm.needs, DURATIONS_PART)
    follows = (ALIGNER, PART)
    # It is a distribution over trajectories already.
    refined_parts = ()

    def __init__(self, options: AutoregressiveOptions, model: Model) -> None:
        super().__init__(options, model)
        stream = options.modelled(model.layout)
        self._name, self._states = stream.name, read_states(model)[stream.name][0]
        self._filters = Filters.from_part(
            self.part, stream.name, len(self._states.means), stream.dims
        )

    @classmethod
    def check(cls, options: AutoregressiveOptions, layout: Layout) -> None:
        options.modelled(layout)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{}, {"depth": 1, "passes": 1}]

    @classmethod
    def fit(cls, options: AutoregressiveOptions, model: Model, data: "TrainingSet") -> Part:
        from sonorant_arhmm.fitting import fit_part

        return fit_part(options, model, data)

    @classmethod
    def follow(cls, options: HmmOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Keep the filters, which move with their states. Fit them again if the trees are new."""
        assert isinstance(options, AutoregressiveOptions)
        parts = dict(super().follow(options, model, change))
        if has_same_trees(change.before, model):
            parts[PART] = model.parts[PART]
        elif change.data is not None:
            parts[PART] = cls.fit(options, model, change.data)
        return parts

    def gaussian(self, stream: str, phones: Phones, durations: Ints) -> Gaussian:
        if stream != self._name:
            return super().gaussian(stream, phones, durations)
        leaves = np.repeat(self._states.forest.find(phones.answers).ravel(), durations.ravel())
        return trajectory_gaussian(self._filters[leaves], self._states.means[leaves, 0])

    def parameters(self, stream: str) -> int:
        if stream != self._name:
            return super().parameters(stream)
        # The HMM's static mean could be folded into the offset.
        return self._filters.gains.size + 2 * self._filters.offsets.size

    def log_likelihood(
        self, stream: str, phones: Phones, durations: Ints, track: Floats
    ) -> float | None:
        if stream != self._name:
            return super().log_likelihood(stream, phones, durations, track)
        return self.gaussian(stream, phones, durations).log_density(track)
