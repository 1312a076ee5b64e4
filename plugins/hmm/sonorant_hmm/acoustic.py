"""The HMM as an acoustic model: each state holds its Gaussian for as long as it lasts."""

import attrs
import numpy as np

from sonorant.api import AcousticModel, Gaussian, Ints, Model, Phones, option
from sonorant.context import tied_streams


@attrs.frozen
class HmmOptions:
    voicing: float = option(0.5, "A state is voiced if its weight is over this.", least=0, most=1)


class Hmm(AcousticModel):
    """Context-dependent states, tied by a decision tree for each stream and state."""

    name = "hmm"
    Options = HmmOptions
    needs = ("acoustic.hmm",)

    def __init__(self, options: HmmOptions, model: Model) -> None:
        super().__init__(options, model)
        self._streams = tied_streams(self.part, model)
        self._precisions = {name: tied.precisions() for name, (tied, _) in self._streams.items()}

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        result = {}
        for name, (tied, windows) in self._streams.items():
            leaves = np.repeat(tied.forest.find(phones.answers).ravel(), durations.ravel())
            voiced = None if tied.weights is None else tied.weights[leaves] > self.options.voicing
            means, precisions = (
                a.take(leaves, axis=0) for a in (tied.means, self._precisions[name])
            )
            result[name] = Gaussian(means, precisions, windows, voiced)
        return result
