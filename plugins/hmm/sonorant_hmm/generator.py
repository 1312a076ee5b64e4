"""Maximum-likelihood generation."""

from sonorant.api import Floats, Gaussian, Generator, Scene
from sonorant.maths import most_likely


class MostLikely(Generator):
    """The most likely trajectory, by a banded solve (Toda, equation 20)."""

    name = "ml"
    capabilities = frozenset({"ml"})

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        return most_likely(gaussian.means, gaussian.precisions, gaussian.windows)
