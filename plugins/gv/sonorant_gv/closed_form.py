"""The two generators that restore variance with no iteration."""

from typing import Any

import attrs

from sonorant.api import (
    MEL_CEPSTRUM,
    Floats,
    Gaussian,
    Generator,
    Layout,
    Outline,
    Scene,
    SonorantError,
    component_class,
    option,
)
from sonorant.maths import log_energy, most_likely, sharpen
from sonorant_hmm.generator import MostLikely
from sonorant_hmm.parts import GV_TRAINED_PART, STATES_PART, trajectory_parts


class GvTrained(MostLikely):
    """The ML trajectory of a model that was trained to keep its GV (Toda, equation 53)."""

    name = "gv-trained"
    needs = (GV_TRAINED_PART,)

    @classmethod
    def check_chain(cls, options: Any, outline: Outline) -> None:
        # A voice of format 1 records no sources, and could train only its HMM so.
        trained = outline.parts[GV_TRAINED_PART].sources or (STATES_PART,)
        name = outline.config.choices["acoustic"].name
        spoken = trajectory_parts(component_class("acoustic", name))
        if not (spoken and set(spoken) <= set(trained)):
            raise SonorantError(
                f"the acoustic model {name!r} was not trained to keep its variance: "
                f"only {trained[0]!r} was"
            )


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
