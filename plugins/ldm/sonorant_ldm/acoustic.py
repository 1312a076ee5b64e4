"""The LDM as an acoustic model: its mean path, with a fixed precision and no dynamic windows."""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import Change, Floats, Gaussian, Ints, Model, Part, Phones, SonorantError
from sonorant_hmm.acoustic import Hmm, HmmOptions
from sonorant_ldm.system import System

PART = "acoustic.ldm"

SLACK = 30.0
"""The precision is R⁻¹ over this, which is the same to GV as the poster's ω being so much larger.

R is the noise around a known state, so R⁻¹ holds a frame far more tightly than an HMM does. With
the slack, one GV weight suits both. A voice of format 1 has none, and a larger weight instead.
"""


class Ldm(Hmm):
    """Linear dynamical models tied by trees. Voicing and any other streams are the HMM's."""

    name = "ldm"
    needs = (PART, *Hmm.needs)
    follows = (PART,)
    # Its own trainer fits the generated path already.
    refined_parts = ()

    def __init__(self, options: HmmOptions, model: Model) -> None:
        super().__init__(options, model)
        part, self.systems, self._transforms = model.parts[PART], {}, {}
        self._slack = float(part.meta.get("slack", 1))
        if not 1e-6 < self._slack < 1e6:
            raise SonorantError("the slack of the dynamical models is out of range")
        for name, dims in ((s.name, s.dims) for s in model.layout.streams):
            if name in part.meta["streams"]:
                self.systems[name] = System.from_part(part, name, dims, model.layout.states)
            if f"{name}.transform" in part.arrays:
                self._transforms[name] = part.array(f"{name}.transform", dims, dims + 1)

    @classmethod
    def follow(cls, options: HmmOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Fit a transform [A, b] of each mean path to the new speaker's recordings."""
        if change.data is None:
            return {}
        from sonorant_hmm.mllr import Affine, fit_transforms

        acoustic = cls(options, model)
        arrays = dict(model.parts[PART].arrays)
        for name, affine in fit_transforms(acoustic, change.data, tuple(acoustic.systems)).items():
            if (earlier := acoustic._transforms.get(name)) is not None:
                affine = affine.after(Affine(earlier[:, :-1], earlier[:, -1]))
            arrays[f"{name}.transform"] = np.column_stack([affine.matrix, affine.offset])
        return {PART: attrs.evolve(model.parts[PART], arrays=arrays)}

    def parameters(self, stream: str) -> int:
        """Count all but the covariances of the state, which only training reads."""
        if (own := self.systems.get(stream)) is None:
            return super().parameters(stream)
        steps = own.entry.gain, own.entry.offset, own.transition.gain, own.transition.offset
        others = *attrs.astuple(own.output), own.carry, own.rest, self._transforms.get(stream, ())
        return sum(map(np.size, (*steps, *others)))

    def log_likelihood(
        self, stream: str, phones: Phones, durations: Ints, track: Floats
    ) -> float | None:
        """Run the Kalman filter over each segment. An adapted path has no likelihood."""
        from sonorant_ldm.kalman import smooth

        if stream in self._transforms:
            return None
        if (system := self.systems.get(stream)) is None:
            return super().log_likelihood(stream, phones, durations, track)
        leaves, lengths = system.forest.find(phones.answers).ravel(), durations.ravel()
        total, previous = 0.0, system.rest
        segments = np.split(track, lengths.cumsum()[:-1])
        for leaf, frames in zip(leaves.tolist(), segments, strict=True):
            own = system.entry[leaf], system.transition[leaf], system.output[leaf]
            carried = (system.carry @ previous)[None]
            total += smooth(frames, np.array([len(frames)]), carried, *own).log_likelihood
            previous = frames[-1]
        return total

    def gaussian(self, stream: str, phones: Phones, durations: Ints) -> Gaussian:
        if stream not in self.systems:
            return super().gaussian(stream, phones, durations)
        system = self.systems[stream]
        leaves, lengths = system.forest.find(phones.answers).ravel(), durations.ravel()
        segments = zip(leaves.tolist(), lengths.tolist(), strict=True)
        path = np.concatenate(list(system.mean_path(segments)))
        if (transform := self._transforms.get(stream)) is not None:
            path = path @ transform[:, :-1].T + transform[:, -1]
        noise = system.output.noise
        noise = noise[leaves.repeat(lengths)] if noise.ndim == 2 else noise
        precisions = np.ones((len(path), 1, 1)) / (self._slack * noise[..., None, :])
        return Gaussian(path[:, None], precisions, voiced=self.voiced(stream, phones, durations))
