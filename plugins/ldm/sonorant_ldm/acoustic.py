"""The LDM as an acoustic model: its mean path, with the precision R⁻¹ and no dynamic windows."""

import numpy as np

from sonorant.api import Gaussian, Ints, Model, Phones
from sonorant_hmm.acoustic import Hmm, HmmOptions
from sonorant_ldm.system import System


class Ldm(Hmm):
    """Linear dynamical models tied by trees. Voicing and any other streams are the HMM's."""

    name = "ldm"
    needs = ("acoustic.ldm", *Hmm.needs)
    adapters = ()

    def __init__(self, options: HmmOptions, model: Model) -> None:
        super().__init__(options, model)
        self.systems = {
            stream.name: System.from_part(self.part, stream.name, stream.dims, model.layout.states)
            for stream in model.layout.streams
            if stream.name in self.part.meta["streams"]
        }

    def gaussian(self, stream: str, phones: Phones, durations: Ints) -> Gaussian:
        if stream not in self.systems:
            return super().gaussian(stream, phones, durations)
        system = self.systems[stream]
        leaves = system.forest.find(phones.answers)
        segments = zip(leaves.ravel().tolist(), durations.ravel().tolist(), strict=True)
        means = np.concatenate(list(system.mean_path(segments)))[:, None]
        precisions = np.tile(1 / system.output.noise, (len(means), 1, 1))
        return Gaussian(means, precisions, voiced=self.voiced(stream, phones, durations))
