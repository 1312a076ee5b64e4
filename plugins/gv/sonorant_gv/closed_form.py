"""The two generators that restore variance with no iteration."""

import attrs

from sonorant.api import (
    MEL_CEPSTRUM,
    Floats,
    Gaussian,
    Generator,
    Layout,
    Scene,
    SonorantError,
    option,
)
from sonorant.maths import log_energy, most_likely, sharpen
from sonorant_hmm.generator import MostLikely

GV_TRAINED = "gv-training"
"""The part that marks a model as trained under the GV constraint."""


class GvTrained(MostLikely):
    """The ML trajectory of a model that was trained to keep its GV (Toda, equation 53)."""

    name = "gv-trained"
    needs = (GV_TRAINED,)


@attrs.frozen
class PostfilterOptions:
    beta: float = option(0.4, "Cepstra from c2 up grow by 1 + β.", least=0, most=2)


class Postfilter(Generator):
    """The ML trajectory with its spectral peaks sharpened, and each frame's energy kept."""

    name = "postfilter"
    Options = PostfilterOptions
    capabilities = frozenset({"filter"})

    @classmethod
    def check(cls, options: PostfilterOptions, layout: Layout) -> None:
        if not layout.find(MEL_CEPSTRUM):
            raise SonorantError("it needs a mel-cepstrum stream")

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        trajectory = most_likely(gaussian.means, gaussian.precisions, gaussian.windows)
        if scene.stream.kind != MEL_CEPSTRUM:
            return trajectory
        alpha = scene.stream.settings.get("alpha", 0.0)
        return sharpen(trajectory, self.options.beta, lambda cepstra: log_energy(cepstra, alpha))
