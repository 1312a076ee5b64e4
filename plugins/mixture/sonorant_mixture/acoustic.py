"""Tied states whose output is a mixture of Gaussians.

The components are stored as offsets from their state's mean, and factors on its precision. So one
component is exactly the HMM, and the components move with a state that is refined or adapted.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from sonorant.api import (
    ALIGNER,
    Change,
    Gaussian,
    Ints,
    Layout,
    Mixture,
    Model,
    Outline,
    Part,
    Phones,
    SonorantError,
)
from sonorant_hmm.acoustic import Hmm, HmmOptions
from sonorant_hmm.parts import has_same_trees, read_states
from sonorant_mixture.options import MixtureOptions

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

PART = "acoustic.mixture"


class MixtureModel(Hmm):
    """The HMM with several Gaussians in a state. Any generator but `em` takes the heaviest."""

    name = "mixture"
    Options = MixtureOptions
    capabilities = frozenset({"mixture"})
    follows = (ALIGNER, PART)

    def __init__(self, options: MixtureOptions, model: Model) -> None:
        super().__init__(options, model)
        self._tables = {}
        # A trainer builds the model to refine its states, before the mixtures are fitted.
        part = model.parts.get(PART, Part())
        for name, (tied, _) in read_states(model).items():
            if f"{name}.weights" in part.arrays:
                weights = part.array(f"{name}.weights", len(tied.means), -1)
                shape = *weights.shape, *tied.means.shape[1:]
                offsets, factors = (
                    part.array(f"{name}.{k}", *shape) for k in ("offsets", "factors")
                )
                if weights.min() < 0 or weights.max(axis=1).min() <= 0 or factors.min() <= 0:
                    raise SonorantError("a mixture has a weight or a precision under zero")
                self._tables[name] = tied.forest, weights, offsets, factors

    @classmethod
    def check(cls, options: MixtureOptions, layout: Layout) -> None:
        layout.check_names(options.streams)
        if not options.modelled(layout):
            raise SonorantError("it has no mel-cepstrum, so `streams` must name the streams")

    @classmethod
    def unused_options(cls, options: MixtureOptions, outline: Outline) -> Mapping[str, str]:
        names = ("passes", "least_frames", "floor") if options.components == 1 else ()
        return dict.fromkeys(names, "components is 1")

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{}, {"components": 3, "streams": ["lf0"], "least_frames": 3}]

    @classmethod
    def fit(cls, options: MixtureOptions, model: Model, data: "TrainingSet") -> Part:
        from sonorant_mixture.fitting import fit_part

        return fit_part(options, model, data)

    @classmethod
    def follow(cls, options: HmmOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Keep the components' places in their states, or fit them again if the trees are new."""
        assert isinstance(options, MixtureOptions)
        parts = dict(super().follow(options, model, change))
        if has_same_trees(change.before, model):
            parts[PART] = model.parts[PART]
        elif change.data is not None:
            parts[PART] = cls.fit(options, model, change.data)
        return parts

    def parameters(self, stream: str) -> int:
        """Count a weight, means and variances for each component that exists."""
        if stream not in self._tables:
            return super().parameters(stream)
        _, weights, offsets, _ = self._tables[stream]
        return int(np.count_nonzero(weights) * (1 + 2 * offsets[0, 0].size))

    def gaussian(self, stream: str, phones: Phones, durations: Ints) -> Gaussian:
        state = super().gaussian(stream, phones, durations)
        if stream not in self._tables:
            return state
        forest, *tables = self._tables[stream]
        leaves = forest.find(phones.answers).ravel()
        weights, offsets, factors = (table[leaves].astype(float) for table in tables)
        segments = np.arange(len(leaves))
        rows, heaviest = segments.repeat(durations.ravel()), (segments, weights.argmax(axis=1))
        offset, factor = offsets[heaviest], factors[heaviest]
        return attrs.evolve(
            state,
            means=state.means + offset[rows],
            precisions=state.precisions * factor[rows],
            mixture=Mixture(rows, weights, offsets - offset[:, None], factors / factor[:, None]),
        )
