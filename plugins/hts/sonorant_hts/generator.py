"""Parameter generation as hts_engine 1.10 does it.

The ML trajectory is scaled to the variance m. Five steps c += step·G/H follow, where, over T frames
and with w = 1/(windows·T) and e = c − mean,

    G = w(r − Rc) − 2p(v − m)e/T        H = −w·diag(R) − (2p/T²)((T − 1)(v − m) + 2e²)

The step starts at 0.1, and grows by 1.2 or halves as w·cᵀ(r − Rc/2) − p·v(v − 2m)/2 rises or falls.
The reference takes the stored variance as the precision p, and H is negative, so the steps go
against the gradient. Both are kept for parity. The `gv` generator really maximises its objective.
"""

from typing import Any

import numpy as np

from sonorant.api import Bools, Floats, Gaussian, Generator, Model, Scene, kernel
from sonorant.maths import normal_equations
from sonorant_hmm.parts import VARIANCES_PART, read_variances

_adjust = kernel("sonorant_hts._variance", "adjust", "int int int int f8 f8 ? f8 f8 f8")


def generate(gaussian: Gaussian, counted: Bools, gv: tuple[Floats, Floats] | None) -> Floats:
    """Generate `(frames, dims)`. `gv` is m and p, each `(dims,)`, over the `counted` frames."""
    matrix, vector = normal_equations(gaussian.means, gaussian.precisions, gaussian.windows)
    trajectory = matrix.factor().solve(vector)
    if gv is not None and counted.any():
        frames, band, dims = matrix.rows.shape
        target, weight = (np.ascontiguousarray(values, float) for values in gv)
        if (counted.shape, target.shape, weight.shape) != ((frames,), (dims,), (dims,)):
            raise ValueError("the GV does not have the Gaussian's shape")
        inputs = matrix.rows, vector, np.ascontiguousarray(counted, bool), target, weight
        _adjust(frames, dims, band, len(gaussian.windows), *inputs, trajectory)
    return trajectory


class HtsGenerator(Generator):
    """hts_engine's GV: the ML trajectory scaled to the variance, then five fixed steps."""

    name = "hts"
    needs = (VARIANCES_PART,)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        names = {stream.name for stream in model.layout.streams if stream.has_gv}
        variances = read_variances(model).items()
        self._variances = {name: gv.by_context for name, gv in variances if name in names}

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        tied = self._variances.get(scene.stream.name)
        if tied is None:
            return generate(gaussian, scene.speech, None)
        leaf = tied.forest.find(scene.phones.answers[:1])[0, 0]
        return generate(gaussian, scene.speech, (tied.means[leaf], tied.variances[leaf]))
