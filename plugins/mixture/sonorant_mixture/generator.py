"""Generation from mixtures by EM (Tokuda and others, 2000, case 3, with the states given).

    L(c) = Σₜ log Σₖ wₜₖ N(oₜ; μₜₖ, Uₜₖ),   o = Wc

The E step gives each component's posterior γₜₖ under the trajectory so far. The M step is the usual
solve, with U⁻¹ = Σₖ γₜₖ Uₜₖ⁻¹ and U⁻¹μ = Σₖ γₜₖ Uₜₖ⁻¹ μₜₖ. With GV the M step is the generator
`gv`, and its term is added to L.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from sonorant.api import (
    Floats,
    Gaussian,
    Generator,
    Model,
    Outline,
    Scene,
    SonorantError,
    component_class,
    option,
)
from sonorant.maths import most_likely, normal_equations
from sonorant_hmm.parts import VARIANCES_PART

# A smaller gain in L for each frame ends the iteration.
_TOLERANCE = 1e-3


@attrs.frozen
class EmOptions:
    iterations: int = option(10, "The most EM iterations.", least=0, most=1000)
    gv: float = option(0.0, "The GV weight ω. 0 leaves the GV out.", least=0, most=1e6)


class ExpectationMaximisation(Generator):
    """The trajectory that is most likely under a mixture. With one component it is `ml`."""

    name = "em"
    Options = EmOptions
    capabilities = frozenset({"ml", "objective", "mixture"})

    def __init__(self, options: EmOptions, model: Model) -> None:
        super().__init__(options, model)
        # The generator `gv`, whose class is in a plugin that this one may not import.
        self._gv: Any = None
        if options.gv:
            cls = component_class("generator", "gv")
            self._gv = cls(cls.Options(weight=options.gv), model)

    @classmethod
    def check_chain(cls, options: EmOptions, outline: Outline) -> None:
        if options.gv and VARIANCES_PART not in outline.parts:
            raise SonorantError(f"its option gv needs also = [{VARIANCES_PART!r}] in training")
        if options.gv and (reason := outline.parts[VARIANCES_PART].stale):
            raise SonorantError(f"its part {VARIANCES_PART!r} is stale: {reason}")

    @classmethod
    def unused_options(cls, options: EmOptions, outline: Outline) -> Mapping[str, str]:
        acoustic = component_class("acoustic", outline.config.choices["acoustic"].name)
        if "mixture" in acoustic.capabilities:
            return {}
        return {"iterations": f"the acoustic model {acoustic.name!r} gives no mixture"}

    def _solve(self, gaussian: Gaussian, scene: Scene) -> Floats:
        if self._gv:
            return self._gv.generate(gaussian, scene)
        return most_likely(gaussian.means, gaussian.precisions, gaussian.windows)

    def _expect(self, gaussian: Gaussian, scene: Scene, trajectory: Floats) -> tuple[Floats, float]:
        """Return the posteriors γ `(frames, components)`, and L."""
        posteriors, value = gaussian.posteriors(trajectory)
        if self._gv:
            # The objective of `gv` is its own term, and the likelihood under the one Gaussian.
            matrix, vector = normal_equations(gaussian.means, gaussian.precisions, gaussian.windows)
            value += self._gv.objective(gaussian, scene, trajectory)
            value -= float(np.vdot(trajectory, vector - matrix.times(trajectory) / 2))
        return posteriors, value

    def objective(self, gaussian: Gaussian, scene: Scene, trajectory: Floats) -> float:
        return self._expect(gaussian, scene, trajectory)[1]

    def start(self, gaussian: Gaussian, scene: Scene) -> Floats:
        """Solve for the heaviest components, and for γ = the weights, and take the better."""
        plain = self._solve(gaussian, scene)
        if (mixture := gaussian.mixture) is None:
            return plain
        blended = self._solve(gaussian.weighted(mixture.weights[mixture.rows]), scene)
        return max((plain, blended), key=lambda c: self.objective(gaussian, scene, c))

    def iterates(self, gaussian: Gaussian, scene: Scene) -> Iterator[Floats]:
        """Yield the start, and the trajectory `(frames, dims)` after each iteration."""
        yield (trajectory := self.start(gaussian, scene))
        if gaussian.mixture is None:
            return
        posteriors, value = self._expect(gaussian, scene, trajectory)
        for _ in range(self.options.iterations):
            trajectory, before = self._solve(gaussian.weighted(posteriors), scene), value
            posteriors, value = self._expect(gaussian, scene, trajectory)
            # `gv` climbs only a few steps from its own start, so it may not reach the last value.
            if self._gv and value < before:
                return
            yield trajectory
            if value - before < _TOLERANCE * len(trajectory):
                return

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        *_, last = self.iterates(gaussian, scene)
        return last
