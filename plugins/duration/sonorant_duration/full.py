"""State durations with a full covariance matrix (Lu and others, section 3)."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sonorant.api import (
    Change,
    DurationModel,
    Floats,
    Ints,
    Model,
    Outline,
    Part,
    Phones,
    SonorantError,
)
from sonorant.context import Forest
from sonorant.maths import total_frames, whole_frames
from sonorant_duration.adaptation import leaf_factors
from sonorant_duration.options import FullOptions
from sonorant_hmm.parts import STATES_PART

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

# After so many rounds a state that is fixed at one frame stays so, which ends any cycle.
_RELEASES = 20


def stretch(means: Floats, precisions: Floats, total: int) -> Floats:
    """Find the most likely durations that add up to `total`, with none under one frame.

    They are d = μ + Σρ, with ρ = (T − 1ᵀμ)/(1ᵀΣ1) (equations 14 and 15). `means` is `(phones,
    states)` and `precisions` is Σ⁻¹ `(phones, states, states)`. A state that would fall under one
    frame is fixed there and the rest are solved again. It is released if they come to pull it up.
    """
    fixed = np.zeros(means.shape, bool)
    durations = np.ones(means.shape)
    identity = np.eye(means.shape[1])
    for round_ in range(_RELEASES + means.size):
        if fixed.all() or total <= means.size:
            return np.ones(means.shape)
        # A free state's row says Σ⁻¹(d − μ) = ρ, and a fixed one's says d = 1.
        system = np.where(fixed[:, :, None], identity, precisions)
        sides = np.stack([fixed * (1 - means), ~fixed], axis=2)
        offset, direction = np.moveaxis(np.linalg.solve(system, sides), 2, 0)
        rho = (total - (means + offset).sum()) / direction.sum()
        durations = means + offset + rho * direction
        under = ~fixed & (durations < 1 - 1e-9)
        pushing = np.einsum("pij,pj->pi", precisions, durations - means) - rho
        released = fixed & (pushing < -1e-9) & (round_ < _RELEASES)
        if not (under.any() or released.any()):
            break
        fixed = (fixed | under) & ~released
    return np.maximum(durations, 1)


class Full(DurationModel):
    """One Gaussian over a phone's states, in the leaves of a tree of its own (Lu, section 3)."""

    name = "full"
    Options = FullOptions

    def __init__(self, options: FullOptions, model: Model) -> None:
        super().__init__(options, model)
        states, part = model.layout.states, self.part
        self.forest = Forest(part.array("nodes", -1, 3), part.array("roots", 1))
        shape = self.forest.leaves, states
        self.means = part.array("means", *shape).astype(float)
        self.covariances = part.array("covariances", *shape, states).astype(float)
        symmetric = np.allclose(self.covariances, self.covariances.swapaxes(1, 2), atol=1e-4)
        if not symmetric or np.linalg.eigvalsh(self.covariances).min() <= 0:
            raise SonorantError("a duration covariance is not positive definite")
        self._precisions = np.linalg.inv(self.covariances)

    @classmethod
    def check_chain(cls, options: FullOptions, outline: Outline) -> None:
        if options.samples == "occupancy" and STATES_PART not in outline.parts:
            raise SonorantError("occupancies need an HSMM, such as the trainer 'hsmm' gives")

    @classmethod
    def fit(cls, options: FullOptions, model: Model, data: "TrainingSet") -> Part:
        from sonorant_duration.clustering import cluster, write_phones

        shards = data.map(write_phones, model, options.samples, data.scratch, label="durations")
        return cluster(data, list(shards), model.layout.states, options)

    @classmethod
    def follow(cls, options: FullOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Stretch each leaf by the speaker's pace, or towards their recorded durations."""
        old = cls(options, model)
        if (factors := leaf_factors(old.forest, old.means, change)) is None:
            return {}
        arrays = {
            "means": (old.means * factors).astype(np.float32),
            "covariances": old.covariances * factors[:, :, None] * factors[:, None],
        }
        return {cls.key(): Part({**old.part.arrays, **arrays})}

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        leaves = self.forest.find(phones.answers)[:, 0]
        total = total_frames(self.means[leaves], speed, frames)
        precisions = self._precisions[leaves]
        # Trimming fixes the length of most recorded pauses, so their states cancel one another.
        # With those correlations a pause would never shrink, and a short word would vanish.
        pauses = np.array([context.pause for context in phones.utterance.contexts], bool)
        variances = self.covariances[leaves[pauses]].diagonal(axis1=1, axis2=2)
        precisions[pauses] = np.eye(self.means.shape[1]) / variances[:, None]
        return whole_frames(stretch(self.means[leaves], precisions, total), total)
