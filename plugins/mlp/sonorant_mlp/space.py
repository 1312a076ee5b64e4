"""The speakers of an `mlp`, who each have a bias for the input of every level."""

import attrs

from sonorant.api import Floats, Part
from sonorant_mlp.network import LEVELS, Weights
from sonorant_nn import Speakers


class Space(Speakers):
    """Speakers whose units at the point are stored as the network's own."""

    @classmethod
    def of(cls, part: Part) -> "Space | None":
        """Read the part's speakers. A network of one speaker gives None."""
        return cls.read(part, len(LEVELS), part.meta["width"])

    def stored_in(self, part: Part) -> Part:
        units = {f"units.{name}": values for name, values in self.units_here().items()}
        return super().stored_in(attrs.evolve(part, arrays={**part.arrays, **units}))

    def folded(self, weights: Weights) -> dict[str, Floats]:
        """Add the point's biases to the weights, which gives a network of one speaker."""
        folded = dict(weights)
        for level, bias in zip(LEVELS, self.biases_here(), strict=True):
            folded[f"{level}.input"] = layer = weights[f"{level}.input"].copy()
            layer[-1] += bias
        return folded


def without_space(part: Part) -> Part:
    """Reduce a network to the one speaker at its point."""
    if (space := Space.of(part)) is None:
        return part
    part = space.removed_from(part)
    return attrs.evolve(part, arrays=space.folded(part.arrays))
